// SPDX-License-Identifier: GPL-3.0-or-later
// What a burst's header says. docs/burst-format.md specifies it, and it can never change.
#pragma once

#include "modem/constellation.h"

#include <gnuradio/sdpolar/modem.h>

namespace gr::sdpolar::modem {

inline constexpr std::array<code_rate, 8> burst_rates = {
    {{1, 8}, {1, 4}, {1, 3}, {1, 2}, {2, 3}, {3, 4}, {5, 6}, {9, 10}}};

struct header {
    static constexpr size_t bits = 21;

    unsigned modulation, rate; ///< their places in modulation_names and burst_rates
    size_t size;               ///< the payload's bytes

    /// Nothing, if no burst has these bits.
    static std::optional<header> from_bits(const uint8_t* from) {
        uint32_t word = 0;
        for (size_t i = 0; i < bits; i++)
            word = word << 1 | from[i];
        const header fields{word >> 3 & 3, word & 7, word >> 5};
        const bool named = fields.size > 0 && fields.modulation < modulation_names.size();
        return named ? std::optional(fields) : std::nullopt;
    }

    std::array<uint8_t, bits> to_bits() const {
        const uint32_t word = size << 5 | modulation << 3 | rate;
        std::array<uint8_t, bits> made;
        for (size_t i = 0; i < bits; i++)
            made[i] = word >> (bits - 1 - i) & 1;
        return made;
    }

    unsigned bits_per_symbol() const { return 1 << modulation; }
    double code_rate() const { return burst_rates[rate].value(); }
    /// The payload's code.
    packet_code packets() const { return packet_code(burst_rates[rate], true, 2); }

    bool operator==(const header&) const = default;
};

/// The header of a modem's bursts, but for the size. Throws std::invalid_argument if there is none.
header mode_of(const burst_options& options);

} // namespace gr::sdpolar::modem
