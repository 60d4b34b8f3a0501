// SPDX-License-Identifier: GPL-3.0-or-later
// The steps that the rules for making a code share.
#pragma once

#include "crc.h"

#include <gnuradio/sdpolar/code.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>

namespace gr::sdpolar {

inline std::vector<uint32_t> positions_from(uint32_t first, uint32_t end) {
    std::vector<uint32_t> positions(end - first);
    std::iota(positions.begin(), positions.end(), first);
    return positions;
}

/// A code with only `n`, `sent` and `shortened`: it is shortened at high rates, else punctured.
inline code rate_matched(uint32_t length, uint32_t unfrozen) {
    code made;
    made.n = std::bit_ceil(length);
    const bool shorten = 16 * unfrozen > 7 * length;
    made.sent = shorten ? positions_from(0, length) : positions_from(made.n - length, made.n);
    made.shortened = positions_from(shorten ? length : made.n, made.n);
    return made;
}

/// A figure for each bit of u, where the bits of x have `before` up to `edge`, and then `after`.
/// `step` takes the figures of two bits, and gives those of their XOR and of the two together.
///
/// Pairing the halves of such a list leaves two lists with one edge each, so two values describe
/// every node of the tree.
template <auto step, class T>
std::vector<T> polarize(size_t n, size_t edge, T before, T after) {
    std::vector<T> left(n / 2, before), right(n, edge == n ? before : after);
    edge %= n;
    for (size_t half = n / 2, nodes = 1; half > 0; edge %= half, half /= 2, nodes *= 2)
        for (size_t i = nodes; i-- > 0;) {
            const T a = left[i], b = right[i];
            const bool in_first = edge < half;
            if (edge & (half - 1))
                std::tie(left[2 * i], left[2 * i + 1]) = step(a, in_first ? b : a);
            std::tie(right[2 * i], right[2 * i + 1]) = step(in_first ? b : a, b);
        }
    return right;
}

/// The least of the `count` best scores, and how many are better. None may be negative.
template <class T>
std::pair<T, size_t> nth_best(std::span<const T> scores, size_t count) {
    // A histogram of the exponent and three more bits leaves few to be ranked.
    const auto bin = [](T score) { return std::bit_cast<uint32_t>(float(score)) >> 20; };
    uint16_t counts[1 << 11] = {};
    for (const T score : scores)
        counts[bin(score)]++;
    size_t better = 0, wanted = std::size(counts) - 1;
    for (; better + counts[wanted] < count; wanted--)
        better += counts[wanted];
    std::vector<T> near;
    std::ranges::copy_if(scores, std::back_inserter(near), [&](T it) { return bin(it) == wanted; });
    const auto least = near.end() - (count - better);
    std::ranges::nth_element(near, least);
    return {*least, count - std::count(least, near.end(), *least)};
}

/// Gives `k` payload bits and then their CRC the best of the positions that are sent, which must be
/// one range. Among equals the later is the better.
template <class T>
void place_information(code& made, const std::vector<T>& scores, uint32_t k, const crc& check) {
    const auto [first, last] = std::ranges::minmax(made.sent);
    const std::span candidates(&scores[first], last + 1 - first);
    const auto [threshold, better] = nth_best(candidates, k + check.width);
    size_t ties = k + check.width - better;

    std::vector<uint32_t> used(k + check.width);
    for (uint32_t position = last, left = used.size(); left > 0; position--) {
        const bool tie = scores[position] == threshold && ties > 0;
        used[left - 1] = position;
        left -= tie | (scores[position] > threshold);
        ties -= tie;
    }
    made.checks.assign(used.begin() + k, used.end());
    used.resize(k);
    made.payload = std::move(used);
    made.check_columns.resize(check.width ? k : 0);
    made.check_offset = check.affine(made.check_columns);
}

} // namespace gr::sdpolar
