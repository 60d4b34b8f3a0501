// SPDX-License-Identifier: GPL-3.0-or-later
// Whether a codeword fits a frame too well to be an accident. docs/decoder.md has the reasoning.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::sdpolar {

/// Whether at most 2^bits patterns of errors among these quantised values cost `metric` or less.
/// It needs neither the noise level nor the kind of channel.
bool few_patterns_fit(const uint8_t* values, size_t value_bytes, size_t length, float metric,
                      float bits);

} // namespace gr::sdpolar
