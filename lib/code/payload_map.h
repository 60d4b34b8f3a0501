// SPDX-License-Identifier: GPL-3.0-or-later
// Where the payload and the CRC lie among the packed bits: shared by encoder and decoder.
#pragma once

#include <gnuradio/sdpolar/code.h>

#include <array>
#include <cstddef>

namespace gr::sdpolar {

/// One packed byte that holds payload bits.
struct payload_byte {
    uint32_t index;
    uint8_t mask;
    uint8_t count;
};

std::vector<payload_byte> payload_bytes(const code& description);

/// For the payload positions in ascending order, which payload bit each holds.
/// Empty if that is 0, 1, 2 and so on.
std::vector<uint32_t> payload_order(const code& description);

/// For each position, what a one there adds to the syndrome.
std::vector<uint32_t> syndrome_columns(const code& description);

/// Throws unless both arrays hold `frames` frames.
void check_batch(size_t frames, size_t payload_size, size_t payload_length, size_t sent_size,
                 size_t sent_length);

} // namespace gr::sdpolar
