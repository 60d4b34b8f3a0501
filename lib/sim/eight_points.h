// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::sdpolar::sim {

/// 8PSK (3 bits a symbol), or 64-QAM (6) as eight levels on each axis, to max-log LLRs. A symbol
/// has one amplitude in `fading`, and two samples of unit variance in `noise`.
void send_eight_points(unsigned bits_per_symbol, double esn0, const uint8_t* bits,
                       const float* fading, const float* noise, size_t symbols, float* soft);

} // namespace gr::sdpolar::sim
