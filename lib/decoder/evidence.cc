// SPDX-License-Identifier: GPL-3.0-or-later
#include "evidence.h"

#include <algorithm>
#include <cmath>

namespace gr::sdpolar {

namespace {

/// The sum of log2(1 + 2^(-slope |value|)), by a power that is within 0.006 of each term. It is
/// added up in integers, so the order does not matter.
template <class T>
float spread_of(const uint8_t* bytes, size_t length, float slope) {
    const T* values = reinterpret_cast<const T*>(bytes);
    const float step = slope / 15.2f;
    int32_t sum = 0;
    for (size_t i = 0; i < length; i++) {
        float term = 1 - step * std::abs(float(values[i]));
        term = (term + std::abs(term)) * 0.5f;
        term *= term;
        term *= term;
        sum += int32_t(term * term * 0x1p15f);
    }
    return sum * 0x1p-15f;
}

} // namespace

// Chernoff's bound: for any slope s there are at most 2^(s metric + spread(s)) such patterns. At
// the best slope the first term is about half of the whole.
bool few_patterns_fit(const uint8_t* values, size_t value_bytes, size_t length, float metric,
                      float bits) {
    if (metric < 0x1p-20f)
        return true;
    const auto spread = value_bytes == 1   ? spread_of<int8_t>
                        : value_bytes == 2 ? spread_of<int16_t>
                                           : spread_of<float>;
    for (const float share : {0.6f, 0.5f, 0.7f})
        if (bits > 0 && spread(values, length, share * bits / metric) <= (1 - share) * bits)
            return true;
    return false;
}

} // namespace gr::sdpolar
