// SPDX-License-Identifier: GPL-3.0-or-later
#include "precision.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::sdpolar {

namespace {

float unfrozen_rate(const code& description, size_t distinct_sent) {
    return float(description.payload.size() + description.checks.size()) / distinct_sent;
}

} // namespace

// A low rate needs fine steps at the channel and a wide range deep in the tree, both at once.
precision automatic_precision(const code& description, size_t distinct_sent) {
    const float rate = unfrozen_rate(description, distinct_sent);
    if (rate >= (description.n <= 1024 ? 0.1f : 0.25f))
        return precision::int8;
    return rate >= 1.0f / 256 ? precision::int16 : precision::float32;
}

// The messages that decide a frame grow, against the channel's, as one over the root of the rate,
// and a long code gives saturation more chances to cancel a right answer.
float quantiser_level(const code& description, size_t distinct_sent, precision arithmetic) {
    const float for_rate =
        std::min(20.0f, 34 * std::sqrt(unfrozen_rate(description, distinct_sent)));
    const float level = description.n <= 2048 ? for_rate : 0.8f * for_rate;
    return arithmetic == precision::int8 ? level : 12 * level;
}

// Values of two steps or less are all but erased. A few together can take a whole bit channel with
// them, and many apart take the redundancy. Gaussian noise does neither.
template <class T>
bool too_uneven(std::span<const T> frame, size_t nonzero, size_t unfrozen) {
    constexpr size_t run = 8, block = 1024;
    size_t faint = 0, in_runs = 0;
    for (size_t start = 0; start < frame.size(); start += block) {
        const auto values = frame.subspan(start, std::min(block, frame.size() - start));
        uint8_t is_faint[block + run];
        std::ranges::transform(values, is_faint,
                               [](T value) { return std::make_unsigned_t<T>(value + 2) <= 4; });
        std::memset(is_faint + values.size(), 0, run);
        for (size_t i = 0; i < values.size(); i += run) {
            uint64_t flags;
            std::memcpy(&flags, is_faint + i, run);
            const size_t count = flags * 0x0101010101010101 >> 56;
            faint += count;
            in_runs += count & run;
        }
    }
    // What came as an erasure would be one in any precision.
    const size_t erased = frame.size() - nonzero;
    return in_runs > erased || 3 * faint + unfrozen > 3 * erased + nonzero;
}

template bool too_uneven(std::span<const int8_t>, size_t, size_t);
template bool too_uneven(std::span<const int16_t>, size_t, size_t);

} // namespace gr::sdpolar
