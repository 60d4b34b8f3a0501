// SPDX-License-Identifier: GPL-3.0-or-later
// Turns a sighting into a header, or finds that it was noise.
#pragma once

#include "detector.h"
#include "fit.h"

#include <gnuradio/sdpolar/decoder.h>

namespace gr::sdpolar::modem {

struct burst_head {
    header fields;
    double time; ///< of the first symbol's centre, in samples
    fit carrier; ///< over the preamble and the header
};

class header_reader {
public:
    header_reader(std::shared_ptr<const waveform> form, const std::string& instruction_set);

    kernel_set kernels() const { return kernels_for(d_decoder.instruction_set()); }

    /// The samples that `read` needs.
    int64_t needs(const sighting& seen) const;
    std::optional<burst_head> read(const history& samples, const sighting& seen);

private:
    /// Fills `d_heard` with so many symbols from `time` on.
    void listen(stream_view stream, double time, size_t count);
    /// Moves `time` to where the symbols `sent` fit best.
    double refine_time(stream_view stream, double time, std::span<const sample> sent, double rate);
    /// The header that fits best, and better than `share`, under so many frequencies.
    std::optional<burst_head> best_of(size_t count, const decoder& lists, const fit& preamble,
                                      double share);

    const std::shared_ptr<const waveform> d_form;
    const decoder d_decoder, d_quick_decoder;
    matched_filter d_filter;
    std::vector<sample> d_heard, d_sent; ///< the second is the head that fitted best
    std::vector<float> d_soft;
    std::vector<uint8_t> d_bits;
    std::vector<frame_status> d_status;
};

} // namespace gr::sdpolar::modem
