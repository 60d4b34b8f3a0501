// SPDX-License-Identifier: GPL-3.0-or-later
#include "precision.h"

#include <algorithm>
#include <cmath>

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

} // namespace gr::sdpolar
