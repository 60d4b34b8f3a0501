// SPDX-License-Identifier: GPL-3.0-or-later
// A payload's bytes and its bits, one to a byte.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>

namespace gr::sdpolar {

inline void pack_msb_first(const uint8_t* bits, std::span<uint8_t> bytes) {
    for (uint8_t& byte : bytes) {
        uint64_t eight;
        std::memcpy(&eight, bits, 8);
        byte = eight * 0x8040201008040201 >> 56;
        bits += 8;
    }
}

inline void unpack_msb_first(std::span<const uint8_t> bytes, uint8_t* __restrict bits) {
    static constexpr auto unpacked = [] {
        std::array<std::array<uint8_t, 8>, 256> table{};
        for (unsigned value = 0; value < 256; value++)
            for (unsigned bit = 0; bit < 8; bit++)
                table[value][bit] = value >> (7 - bit) & 1;
        return table;
    }();
    for (const uint8_t byte : bytes) {
        std::memcpy(bits, &unpacked[byte], 8);
        bits += 8;
    }
}

} // namespace gr::sdpolar
