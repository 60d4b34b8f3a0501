// SPDX-License-Identifier: GPL-3.0-or-later
#include "precision.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace gr::sdpolar {

precision automatic_precision(const code& description, unsigned) {
    return description.n <= 2048 ? precision::int8 : precision::int16;
}

float quantiser_level(const code& description, size_t distinct_sent, precision arithmetic) {
    if (const char* level = std::getenv("LEVEL")) // TUNING
        return std::atof(level);
    const float rate =
        float(description.payload.size() + description.checks.size()) / distinct_sent;
    if (arithmetic == precision::int8)
        return std::max(2.0f, 22 * std::sqrt(rate));
    return std::max(8.0f, 256 * std::sqrt(rate));
}

} // namespace gr::sdpolar
