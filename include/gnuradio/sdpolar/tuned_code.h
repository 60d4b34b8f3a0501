// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/code.h>

namespace gr::sdpolar {

inline constexpr uint32_t min_tuned_length = 32;
inline constexpr unsigned max_detection_bits = 22;

/// The strongest code that sends `k` bits in `length`, made for an adaptive list of 1024. A wrong
/// frame passes with a probability of about 2^-detection_bits or less.
///
/// It is the same on every platform. Throws std::invalid_argument if the sizes do not fit.
code tuned_code(uint32_t length, uint32_t k, unsigned detection_bits = 0);

} // namespace gr::sdpolar
