// SPDX-License-Identifier: GPL-3.0-or-later
// The steps that the rules for making a code share.
#pragma once

#include "crc.h"

#include <gnuradio/sdpolar/code.h>

#include <algorithm>
#include <bit>
#include <numeric>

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

/// Turns a figure for each bit of x into one for each bit of u. `step` takes those of two bits, and
/// gives those of their XOR and of the two together.
template <class T, class Step>
void polarize(std::vector<T>& values, Step step) {
    // Neighbours are mostly equal, so each run of them is worked out once.
    std::pair<T, T> in{values[0], values[0]}, out = step(values[0], values[0]);
    for (size_t half = values.size() / 2; half > 0; half /= 2)
        for (size_t start = 0; start < values.size(); start += 2 * half)
            for (T *a = &values[start], *b = a + half, *end = b; a < end; a++, b++) {
                if (*a != in.first || *b != in.second)
                    in = {*a, *b}, out = step(*a, *b);
                *a = out.first, *b = out.second;
            }
}

/// Gives `k` payload bits and then their CRC the best of the positions that are sent, which must be
/// one range. Among equals the later is the better.
template <class T>
void place_information(code& made, const std::vector<T>& scores, uint32_t k, const crc& check) {
    const auto [first, last] = std::ranges::minmax(made.sent);
    std::vector<T> ranked(&scores[first], &scores[last] + 1);
    const auto least = ranked.end() - (k + check.width);
    std::ranges::nth_element(ranked, least);
    const T threshold = *least;
    size_t ties = std::count(least, ranked.end(), threshold);

    std::vector<uint32_t> used(k + check.width);
    for (uint32_t position = last, left = used.size(); left > 0; position--)
        if (scores[position] > threshold || (scores[position] == threshold && ties && ties--))
            used[--left] = position;
    made.checks.assign(used.begin() + k, used.end());
    used.resize(k);
    made.payload = std::move(used);
    made.check_columns.resize(check.width ? k : 0);
    made.check_offset = check.affine(made.check_columns);
}

} // namespace gr::sdpolar
