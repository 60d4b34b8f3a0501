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

    /// Fills `out` with the output at `time` and then at every `step`, which are in samples.
    void read(stream_view stream, std::span<sample> out, double time, double step);

private:
    const kernel_set d_kernels;
    const unsigned d_samples_per_symbol, d_phases, d_lines;
    double d_frequency = NAN;
    std::vector<float> d_pulse; ///< for each phase, its taps, each twice
    std::vector<line> d_taps;   ///< the same tuned
    std::vector<sample> d_input;
};

} // namespace gr::sdpolar::modem
