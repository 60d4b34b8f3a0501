// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::sdpolar {

/// The formats' source of random choices: MurmurHash3's 32-bit finaliser of i + 1. It is a
/// bijection, so no two keys are equal.
constexpr uint32_t packet_key(uint32_t i) {
    uint32_t h = i + 1;
    h = (h ^ h >> 16) * 0x85EBCA6B;
    h = (h ^ h >> 13) * 0xC2B2AE35;
    return h ^ h >> 16;
}

} // namespace gr::sdpolar
