// SPDX-License-Identifier: GPL-3.0-or-later
// What the precoder does to one group of eight bits, as tables that a byte shuffle can look up.
#pragma once

#include "bits.h"

namespace gr::sdpolar {

/// A linear map from bytes to bytes.
struct byte_map {
    uint8_t low[16], high[16]; ///< for each value of a half of the byte

    template <class F>
    static byte_map from(F map) {
        byte_map made;
        for (unsigned value = 0; value < 16; value++)
            made.low[value] = map(value), made.high[value] = map(value << 4);
        return made;
    }
    uint8_t of(uint8_t byte) const { return low[byte & 15] ^ high[byte >> 4]; }
};

/// The group's frozen bits, for a value of the register. `bytes` is its part of code::precoder.
inline uint8_t precoded_bits(const uint8_t* bytes, uint8_t unfrozen, uint8_t state) {
    uint8_t bits = 0;
    for (unsigned i = 0; i < 8; i++)
        bits |= (std::popcount(uint8_t(bytes[i] & state)) & 1) << i;
    return bits & ~unfrozen;
}

/// What the group's bits add to the register.
inline uint8_t precoder_input(const uint8_t* bytes, uint8_t unfrozen, uint8_t bits) {
    uint8_t sum = 0;
    for (unsigned i = 0; i < 8; i++)
        sum ^= (bits & unfrozen) >> i & 1 ? bytes[i] : 0;
    return sum;
}

} // namespace gr::sdpolar
