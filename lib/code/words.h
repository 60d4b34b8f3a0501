// SPDX-License-Identifier: GPL-3.0-or-later
// A codeword packed into 64-bit words: position p is bit p % 64 of word p / 64.
#pragma once

#include <gnuradio/sdpolar/code.h>

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace gr::sdpolar {

using words = std::vector<uint64_t>;

/// Entry j has the bits of a word whose index has bit j clear.
inline constexpr uint64_t index_bit_clear[6] = {0x5555555555555555, 0x3333333333333333,
                                                0x0F0F0F0F0F0F0F0F, 0x00FF00FF00FF00FF,
                                                0x0000FFFF0000FFFF, 0x00000000FFFFFFFF};

/// x = u F^(kron m), in place. A length under 64 is padded with zeros, which changes nothing.
/// `First` leaves out the stages inside each run of 2^First bits.
template <unsigned First = 0, class Add = std::bit_xor<>>
void transform(std::span<uint64_t> bits, Add add = {}) {
    for (uint64_t& word : bits)
        for (unsigned j = First; j < 6; j++)
            word = add(word, word >> (1 << j) & index_bit_clear[j]);
    for (size_t half = 1; half < bits.size(); half *= 2)
        for (size_t start = 0; start < bits.size(); start += 2 * half)
            for (size_t i = start; i < start + half; i++)
                bits[i] = add(bits[i], bits[i + half]);
}

/// Exchanges each bit with the one whose index has the bits `low` and `high` exchanged.
inline void swap_index_bits(std::span<uint64_t> bits, unsigned low, unsigned high) {
    if (low >= 6) {
        const size_t a = size_t(1) << (low - 6), b = size_t(1) << (high - 6);
        for (size_t i = 0; i < bits.size(); i++)
            if (i & a && !(i & b))
                std::swap(bits[i], bits[i ^ a ^ b]);
    } else if (high >= 6) {
        const size_t half = size_t(1) << (high - 6);
        for (size_t start = 0; start < bits.size(); start += 2 * half)
            for (size_t i = start; i < start + half; i++) {
                const uint64_t differ =
                    (bits[i] >> (1 << low) ^ bits[i + half]) & index_bit_clear[low];
                bits[i + half] ^= differ;
                bits[i] ^= differ << (1 << low);
            }
    } else {
        const unsigned distance = (1 << high) - (1 << low);
        const uint64_t lower = index_bit_clear[high] & ~index_bit_clear[low];
        for (uint64_t& word : bits) {
            const uint64_t differ = (word ^ word >> distance) & lower;
            word ^= differ | differ << distance;
        }
    }
}

inline words word_mask(std::span<const uint32_t> positions, uint32_t n) {
    words mask((n + 63) / 64);
    for (const uint32_t position : positions)
        mask[position / 64] ^= uint64_t(1) << position % 64;
    return mask;
}

/// The positions of the payload and the CRC.
inline words information_words(const code& description) {
    std::vector<uint32_t> positions = description.payload;
    positions.insert(positions.end(), description.checks.begin(), description.checks.end());
    return word_mask(positions, description.n);
}

} // namespace gr::sdpolar
