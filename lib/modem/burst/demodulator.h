// SPDX-License-Identifier: GPL-3.0-or-later
// From a burst's samples to its soft values: first the symbol clock, then the carrier and the
// level.
#pragma once

#include "blind_phase.h"
#include "header_reader.h"
#include "modem/tracker.h"

#include <map>

namespace gr::sdpolar::modem {

/// The symbols that are turned down together if they are loud.
inline constexpr size_t quiet_block = 16;

struct burst {
    burst_head head;
    burst_layout layout;
    int64_t next_check; ///< the sample at which to see whether it is still there
    /// The likeliest courses of its clock, once they are known.
    std::vector<track> clocks = {};
};

struct demodulated {
    /// All the burst's symbols, at the constellation's scale. Those never heard are zero.
    std::vector<sample> symbols;
    double snr;       ///< of the symbols that are known before decoding
    double frequency; ///< the burst's mean, in symbol rates
    double clock;     ///< by how much the sender's clock is faster, as a share
};

/// The gain and the SNR with which `heard` repeats `sent`.
std::pair<double, double> gain_and_snr(std::span<const sample> heard, std::span<const sample> sent);

class demodulator {
public:
    demodulator(kernel_set kernels, std::shared_ptr<const waveform> form);

    /// The samples that a burst needs if it ends so many symbols late.
    int64_t end_of(const burst& it, double late = 0) const;
    /// The same with the slowest clock, and with the clock that `find_clock` has found.
    int64_t most_needed(const burst& it) const;
    int64_t needs(const burst& it) const;
    /// Whether its power has been down at the noise from the sample `from` on.
    bool has_vanished(stream_view stream, const burst& it, double from);
    void find_clock(const history& samples, burst& it, work_meter& meter);
    /// Finds the clock first, if that is still to do.
    demodulated demodulate(const history& samples, burst& it, work_meter& meter);

    /// The data symbols' max-log soft values.
    static std::vector<float> soft_values(const burst_layout& layout,
                                          std::span<const sample> symbols);

private:
    /// The time of a symbol's centre, in samples.
    double time_of(const burst& it, const track& clock, double symbol) const;
    std::vector<sample> read_symbols(stream_view stream, const burst& it, const track& clock,
                                     work_meter& meter);
    track find_carrier(const burst& it, std::span<const sample> symbols, work_meter& meter);
    const blind_phase& blind_phase_for(unsigned bits_per_symbol, int snr_db);

    const std::shared_ptr<const waveform> d_form;
    matched_filter d_filter;
    std::map<std::pair<unsigned, int>, blind_phase> d_blind;
};

} // namespace gr::sdpolar::modem
