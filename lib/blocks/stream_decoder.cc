// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_decoder.h"

namespace gr::sdpolar {

void stream_decoder::convert(std::span<const stream_packet> packets) {
    d_packets.clear();
    for (const auto& [items, length, offset] : packets)
        d_packets.push_back(
            {reinterpret_cast<const float*>(items), length, offset, arrival_of(offset + length)});
    send(d_receiver->decode(d_packets, &when_asked_to_stop));
}

void stream_decoder::send_found(const frame_run& run, uint64_t offset) {
    d_packets.clear();
    for (size_t i = 0, length = d_receiver->rule.unit; i < run.frames; i++, offset += length)
        d_packets.push_back({nullptr, length, offset, arrival_of(offset + length)});
    send(d_receiver->adopt(d_packets, run));
}

void stream_decoder::stop(size_t held_by_caller) {
    d_dropped += d_receiver->stop();
    d_seen.clear();
    packet_stream::stop(held_by_caller);
}

void stream_decoder::release(bool idle) {
    using enum receiver::patience;
    send(d_receiver->release(idle ? a_moment : none));
}

bool stream_decoder::sees(uint64_t end) {
    if (!d_receiver->max_delay)
        return true;
    while (!d_seen.empty() && d_seen.front().first <= d_block.nitems_read(0))
        d_seen.pop_front();
    if (d_seen.empty() || d_seen.back().first < end)
        d_seen.emplace_back(end, std::chrono::steady_clock::now());
    return !d_receiver->is_full();
}

moment stream_decoder::arrival_of(uint64_t end) const {
    const auto seen = std::ranges::lower_bound(d_seen, end, {}, [](auto& it) { return it.first; });
    return seen == d_seen.end() ? moment() : seen->second;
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
