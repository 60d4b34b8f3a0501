// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_decoder.h"

namespace gr::sdpolar {

void stream_decoder::convert(std::span<const stream_packet> packets) {
    d_packets.clear();
    for (const auto& [items, length, offset] : packets)
        d_packets.push_back({reinterpret_cast<const float*>(items), length, offset});
    d_receiver->decode(d_packets);
    send(d_packets);
}

void stream_decoder::send(std::span<const batch_packet> packets) {
    for (const batch_packet& packet : packets) {
        const size_t frames = packet.records.size(), length = packet.payload.size();
        if (d_outlets.size() > 1)
            d_outlets[1].push(packet.records);
        if (frames == 0 || !(packet.passed || d_keep_failed))
            continue;
        const uint64_t offset =
            emit(packet.offset, packet.length, length, frames, d_receiver->rule.unit);
        d_outlets[0].push(packet.payload);
        if (!d_keep_failed)
            continue;
        add_tag(offset, d_crc_ok, pmt::from_bool(packet.passed));
        for (size_t i = 0; i < frames; i++)
            if (!packet.records[i].crc_ok)
                add_tag(offset + i * (length / frames), d_failed_frame,
                        pmt::from_long(packet.records[i].frame));
    }
}

} // namespace gr::sdpolar
