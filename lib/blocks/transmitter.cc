// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmitter.h"

#include "packet/bytes.h"

#include <algorithm>
#include <utility>

namespace gr::sdpolar {

void transmitter::encode(std::span<const uint8_t> items, uint8_t* coded) {
    if (!frame_items && (!d_code || d_code->frame->k != items.size() * d_item_bits))
        d_code = sizes_for(d_packets, items.size() / rule.unit).encoder();
    const size_t frames = frames_in(items.size()), k = d_code->frame->k, count = items.size();
    d_bits.resize(std::max(d_bits.size(), frames * k));
    const uint8_t* __restrict in = items.data();
    uint8_t* __restrict bits = d_bits.data();
    if (d_item_bits == 8) {
        unpack_msb_first(items, bits);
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
    d_code->encode(bits, coded, frames);
    d_frames += frames;
}

} // namespace gr::sdpolar
