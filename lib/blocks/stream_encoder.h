// SPDX-License-Identifier: GPL-3.0-or-later
// encoder_bb's work.
#pragma once

#include "pacer.h"
#include "packet_stream.h"
#include "transmitter.h"

namespace gr::sdpolar {

class stream_encoder final : public packet_stream {
public:
    stream_encoder(block& block, std::shared_ptr<transmitter> end, const std::string& key,
                   double expansion)
        : packet_stream(
              block, end->log,
              {key, end->rule, 1, end->frame_items, " bits; to send bytes, set packed=True"},
              expansion),
          d_transmitter(end) {}

    void start() override {
        packet_stream::start();
        d_pacer.emplace(d_outlets[0], least_queue);
    }

    size_t least_queue = 0;

private:
    size_t room(size_t offered) override { return std::min(offered, d_pacer->room()); }
    size_t output_length(size_t length) override { return d_transmitter->coded_length(length); }
    size_t frames_in(size_t length) const override { return d_transmitter->frames_in(length); }

    void convert(std::span<const stream_packet> packets) override {
        for (const stream_packet& packet : packets) {
            const std::span items(packet.items, packet.length);
            const size_t coded = output_length(items.size());
            d_outlets[0].write(coded, [&](uint8_t* bits) { d_transmitter->encode(items, bits); });
            emit(packet.offset, items.size(), coded, frames_in(items.size()),
                 d_transmitter->frame_items);
        }
    }

    void finish(const stream_packet& rest) override {
        if (!tagged() && rest.length > 0)
            convert({&rest, 1});
    }

    const std::shared_ptr<transmitter> d_transmitter;
    std::optional<pacer> d_pacer;
};

} // namespace gr::sdpolar
