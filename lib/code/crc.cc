// SPDX-License-Identifier: GPL-3.0-or-later
#include "crc.h"

namespace gr::sdpolar {

// crc(x) = (initial(x) x^k + message(x) x^width) mod g(x) + final_xor(x). A word has the
// coefficient of x^(width - 1), which is sent first, in bit 0.
uint32_t crc::affine(std::span<uint32_t> columns) const {
    const auto reflected = [&](uint32_t word) {
        uint32_t result = 0;
        for (unsigned bit = 0; bit < width; bit++)
            result = result << 1 | (word >> bit & 1);
        return result;
    };
    const uint32_t feedback = reflected(polynomial);
    const auto times_x = [&](uint32_t word) { return word >> 1 ^ (feedback & -(word & 1)); };
    uint32_t column = feedback, offset = reflected(initial);
    for (size_t bit = columns.size(); bit-- > 0; column = times_x(column), offset = times_x(offset))
        columns[bit] = column;
    return offset ^ reflected(final_xor);
}

} // namespace gr::sdpolar
