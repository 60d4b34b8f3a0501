// SPDX-License-Identifier: GPL-3.0-or-later
// What a burst is on the air. docs/burst-format.md specifies it, and it can never change.
#pragma once

#include "code/key.h"
#include "header.h"

#include <gnuradio/sdpolar/encoder.h>

namespace gr::sdpolar::modem {

inline constexpr double roll_off = 0.35;
/// The symbols that a pulse reaches to each side.
inline constexpr int pulse_reach = 6;

inline constexpr int most_samples_per_symbol = 16;

/// The root-raised-cosine pulse, of unit energy, `time` symbols from its centre.
double pulse(double time);

/// The QPSK point that the symbol at `index` in a burst has, if it is in the preamble or a pilot.
inline sample known_symbol(size_t index) {
    // From this key on, the first 48 points look least like a tone, or like themselves when
    // shifted.
    const uint32_t key = packet_key(1591 + index);
    const uint8_t bits[] = {uint8_t(key >> 31), uint8_t(key >> 30 & 1)};
    return point_of(bits, 2);
}

/// Where a burst's symbols lie: the head, then runs of data symbols, each followed by a pilot.
struct burst_layout {
    burst_layout(const header& fields, size_t head);

    /// Calls `visit` with the index of each symbol after the head, and whether it is a pilot.
    template <class Visit>
    void for_each_in_body(Visit visit) const {
        for (size_t index = head; index < symbols; index++) {
            for (const size_t pilot = std::min(index + run, symbols - 1); index < pilot; index++)
                visit(index, false);
            visit(index, true);
        }
    }

    header fields;
    size_t head, data, run, symbols;
};

class waveform {
public:
    waveform(unsigned samples_per_symbol, unsigned scale);

    size_t preamble_symbols() const { return 48 * scale; }
    size_t header_symbols() const { return 64 * scale; }
    size_t head_symbols() const { return preamble_symbols() + header_symbols(); }
    size_t samples_in(size_t symbols) const {
        return (symbols + 2 * pulse_reach - 1) * samples_per_symbol;
    }

    /// The symbols of the preamble and the header.
    std::vector<sample> head(const header& fields) const;
    /// All of a burst's symbols.
    std::vector<sample> symbols(const header& fields, std::span<const uint8_t> payload) const;
    /// The samples of a burst from `first` on.
    void shape(const header& fields, std::span<const sample> symbols, size_t first,
               std::span<sample> out) const;

    const unsigned samples_per_symbol, scale;
    const code header_code;
    const std::vector<sample> known_head; ///< the head, if the header's coded bits were zeros

private:
    const encoder d_header_encoder;
    std::vector<float> d_pulse;
};

} // namespace gr::sdpolar::modem
