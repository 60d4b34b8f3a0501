// SPDX-License-Identifier: GPL-3.0-or-later
// What the precoder does to one group of eight bits, as tables that a byte shuffle can look up.
#pragma once

#include "bits.h"

#include <cstring>

namespace gr::sdpolar {

/// A linear map from bytes to bytes.
struct byte_map {
    uint8_t low[16], high[16]; ///< for each value of a half of the byte

    template <class F>
    static byte_map from(F map) {
        const auto sums = [](uint8_t* table, uint8_t a, uint8_t b, uint8_t c, uint8_t d) {
            const uint64_t first =
                a * spread_byte(0xAA) ^ b * spread_byte(0xCC) ^ c * spread_byte(0xF0);
            const uint64_t both[] = {first, first ^ d * spread_byte(0xFF)};
            std::memcpy(table, both, sizeof(both));
        };
        byte_map made;
        sums(made.low, map(1), map(2), map(4), map(8));
        sums(made.high, map(16), map(32), map(64), map(128));
        return made;
    }
    uint8_t of(uint8_t byte) const { return low[byte & 15] ^ high[byte >> 4]; }
};

/// The group's frozen bits, for a value of the register. `bytes` is its part of code::precoder.
inline uint8_t precoded_bits(const uint8_t* bytes, uint8_t unfrozen, uint8_t state) {
    uint64_t all;
    std::memcpy(&all, bytes, 8);
    all &= state * 0x0101010101010101u;
    for (unsigned half = 4; half > 0; half /= 2)
        all ^= all >> half;
    return gather_byte(all & 0x0101010101010101) & ~unfrozen;
}

/// What the group's bits add to the register.
inline uint8_t precoder_input(const uint8_t* bytes, uint8_t unfrozen, uint8_t bits) {
    uint64_t all;
    std::memcpy(&all, bytes, 8);
    all &= spread_table[bits & unfrozen] * 0xFF;
    for (unsigned half = 32; half >= 8; half /= 2)
        all ^= all >> half;
    return all;
}

} // namespace gr::sdpolar
