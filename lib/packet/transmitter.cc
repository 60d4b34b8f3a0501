// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmitter.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

namespace gr::sdpolar {

namespace {

/// Each value's bits, MSB first, one to a byte.
constexpr auto unpacked_bytes = [] {
    std::array<std::array<uint8_t, 8>, 256> table{};
    for (unsigned value = 0; value < 256; value++)
        for (unsigned bit = 0; bit < 8; bit++)
            table[value][bit] = value >> (7 - bit) & 1;
    return table;
}();

} // namespace

void transmitter::encode(std::span<const uint8_t> items, uint8_t* coded) {
    const frame_encoder& code = code_for(items.size());
    const size_t frames = frames_in(items.size()), k = code.frame->k, count = items.size();
    d_bits.resize(std::max(d_bits.size(), frames * k));
    const uint8_t* __restrict in = items.data();
    uint8_t* __restrict bits = d_bits.data();
    if (d_item_bits == 8) {
        for (size_t i = 0; i < count; i++)
            std::memcpy(bits + 8 * i, &unpacked_bytes[in[i]], 8);
    } else {
        uint8_t seen = 0;
        for (size_t i = 0; i < count; i++) {
            seen |= in[i];
            bits[i] = in[i] & 1;
        }
        if (seen > 1)
            log->note("not_bits", "the input has bytes other than 0 and 1, and only the lowest bit "
                                  "of each is sent; to send bytes, set packed=True");
    }
    const size_t given = count * d_item_bits;
    std::fill(bits + given, bits + frames * k, 0);
    if (given < frames * k && !std::exchange(d_padded, true))
        log->warn_once("padding",
                       "a packet of " + std::to_string(given) +
                           " bits does not fill its last codeword of k=" + std::to_string(k) +
                           ", so it is padded with zeros, which the receiver will "
                           "deliver too; PacketCode carries any length exactly");
    code.frame->encode(code.segment, bits, coded, frames);
    d_frames += frames;
}

} // namespace gr::sdpolar
