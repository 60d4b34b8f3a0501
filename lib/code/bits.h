// SPDX-License-Identifier: GPL-3.0-or-later
// Small operations on bits packed eight to a byte: position p is bit p % 8 of byte p / 8.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace gr::sdpolar {

static_assert(std::endian::native == std::endian::little, "words are read as bytes in order");

/// The polar transform of one byte, which is its own inverse.
constexpr uint8_t transform_byte(uint8_t bits) {
    bits ^= (bits >> 1) & 0x55;
    bits ^= (bits >> 2) & 0x33;
    return bits ^ (bits >> 4);
}

/// The bits of `bits` that `mask` selects, moved together at the low end.
constexpr uint8_t extract_bits(uint8_t bits, uint8_t mask) {
    uint8_t result = 0;
    for (int bit = 7; bit >= 0; bit--)
        if (mask >> bit & 1)
            result = result << 1 | (bits >> bit & 1);
    return result;
}

/// The low bits of `bits`, moved apart to the places that `mask` selects.
constexpr uint8_t deposit_bits(uint8_t bits, uint8_t mask) {
    uint8_t result = 0;
    for (int bit = 0; bit < 8; bit++)
        if (mask >> bit & 1) {
            result |= (bits & 1) << bit;
            bits >>= 1;
        }
    return result;
}

/// Bit j of `bits` becomes byte j of the result.
constexpr uint64_t spread_byte(uint8_t bits) {
    const uint64_t selected = (bits * 0x0101010101010101u) & 0x8040201008040201;
    return ((selected + 0x7F7F7F7F7F7F7F7F) >> 7) & 0x0101010101010101;
}

/// spread_byte of every value.
inline constexpr auto spread_table = [] {
    std::array<uint64_t, 256> table{};
    for (unsigned bits = 0; bits < 256; bits++)
        table[bits] = spread_byte(bits);
    return table;
}();

/// The inverse of spread_byte, for bytes that are 0 or 1.
constexpr uint8_t gather_byte(uint64_t bytes) {
    return (bytes * 0x0102040810204080) >> 56;
}

/// A packed mask of `n` positions with `positions` set.
inline std::vector<uint8_t> packed_mask(std::span<const uint32_t> positions, uint32_t n) {
    std::vector<uint8_t> mask(n / 8);
    for (const uint32_t position : positions)
        mask[position / 8] |= 1 << position % 8;
    return mask;
}

} // namespace gr::sdpolar
