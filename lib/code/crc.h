// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <span>

namespace gr::sdpolar {

/// A CRC of 1 to 32 bits that runs MSB first. Bits beyond its width are ignored.
struct crc {
    unsigned width;
    uint32_t polynomial;
    uint32_t initial = ~0u, final_xor = 0;

    /// Fills in code::check_columns for a payload of that many bits, and gives code::check_offset.
    uint32_t affine(std::span<uint32_t> columns) const;
};

} // namespace gr::sdpolar
