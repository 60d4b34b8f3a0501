// SPDX-License-Identifier: GPL-3.0-or-later
// decoder_fb's work.
#pragma once

#include "packet_stream.h"
#include "receiver.h"

namespace gr::sdpolar {

class stream_decoder final : public packet_stream {
public:
    stream_decoder(block& block, std::shared_ptr<receiver> end, const std::string& key,
                   double expansion, bool keep_failed)
        : packet_stream(block, end->log, {key, end->rule, sizeof(float), end->rule.unit, ""},
                        expansion),
          d_receiver(end), d_expansion(expansion), d_keep_failed(keep_failed) {}

    /// Sends frames of an untagged stream, which the caller has found and decoded.
    void send_found(const frame_run& run, uint64_t offset);

    void stop(size_t held_by_caller) override;

private:
    size_t batch_items() const override { return d_receiver->batch_values(); }
    size_t output_length(size_t length) override { return length * d_expansion + 0.5; }
    size_t frames_in(size_t length) const override { return d_receiver->frames_in(length); }
    void convert(std::span<const stream_packet> packets) override;
    uint64_t oldest_held() const override { return d_receiver->oldest_offset(); }
    void release(bool idle) override;
    bool sees(uint64_t end) override;
    /// When the item before this offset was first seen.
    moment arrival_of(uint64_t end) const;
    void send(std::span<const batch_packet> packets);

    const std::shared_ptr<receiver> d_receiver;
    const double d_expansion;
    const bool d_keep_failed;
    const pmt::pmt_t d_crc_ok = pmt::intern("crc_ok"), d_failed_frame = pmt::intern("failed_frame");
    std::vector<batch_packet> d_packets;
    std::deque<std::pair<uint64_t, moment>> d_seen; ///< where the input ended, and when
};

} // namespace gr::sdpolar
