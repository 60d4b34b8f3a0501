// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/history.h"
#include "kernels.h"

namespace gr::sdpolar::modem {

/// The pulse's matched filter, centred on a frequency and read at any time.
///
/// It is a band-pass: it leaves the carrier in its output, and so a DC offset stays a constant.
class matched_filter {
public:
    /// `frequency` is in symbol rates. Times are rounded to at least `steps` a symbol.
    matched_filter(kernel_set kernels, unsigned samples_per_symbol, double frequency,
                   unsigned steps);

    void tune(double frequency);

    /// Fills `out` with the output at `time_of(0)`, `time_of(1)` and so on: samples, asked for in
    /// turn.
    template <class Time>
    void read(stream_view stream, std::span<sample> out, Time time_of) {
        double times[stretch];
        for (size_t done = 0; done < out.size(); done += stretch) {
            const size_t count = std::min(stretch, out.size() - done);
            for (size_t i = 0; i < count; i++)
                times[i] = time_of(done + i);
            read_at(stream, {times, count}, &out[done]);
        }
    }

private:
    static constexpr size_t stretch = 256;

    void read_at(stream_view stream, std::span<const double> times, sample* out);

    const kernel_set d_kernels;
    const unsigned d_samples_per_symbol, d_phases, d_taps;
    std::vector<float> d_pulse;        ///< for each phase, its taps
    std::vector<float> d_real, d_imag; ///< the same tuned, with each tap twice
    std::vector<sample> d_input;
};

} // namespace gr::sdpolar::modem
