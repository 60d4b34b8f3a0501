// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstring>

namespace gr::sdpolar::modem {

/// Four floats. Every CPU that the decoder runs on has such registers, so nothing is dispatched.
using lanes = float __attribute__((vector_size(16)));
inline constexpr size_t lane_count = 4;

inline lanes load(const float* from) {
    lanes values;
    std::memcpy(&values, from, sizeof(values));
    return values;
}

} // namespace gr::sdpolar::modem
