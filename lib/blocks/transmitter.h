// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes packets, for the stream block and the PDU block alike.
#pragma once

#include "fault_log.h"
#include "lengths.h"
#include "packet/sizes.h"

#include <atomic>

namespace gr::sdpolar {

/// Payload items, which are bytes if `packed` and else bits, to coded bits.
class transmitter {
public:
    /// A packet becomes as many frames as it needs.
    transmitter(std::shared_ptr<fault_log> log, bool packed, frame_encoder fixed, size_t most_items)
        : rule{1, most_items}, frame_items(fixed.frame->k / (packed ? 8 : 1)), log(std::move(log)),
          d_item_bits(packed ? 8 : 1), d_code(std::move(fixed)) {}

    /// Each packet is one frame.
    transmitter(std::shared_ptr<fault_log> log, bool packed, packet_code packets)
        : rule{packed ? 1u : 8u, max_payload * (packed ? 1 : 8)}, frame_items(0),
          log(std::move(log)), d_item_bits(packed ? 8 : 1), d_packets(packets) {}

    // These take a packet whose length keeps the rule. Zeros fill its last frame.
    size_t frames_in(size_t items) const {
        return frame_items ? (items + frame_items - 1) / frame_items : items > 0;
    }
    size_t coded_length(size_t items) const {
        return frame_items ? frames_in(items) * d_code->frame->coded_length
                           : d_packets.coded_length(items / rule.unit);
    }
    void encode(std::span<const uint8_t> items, uint8_t* coded);

    uint64_t frame_count() const { return d_frames; }

    const length_rule rule;
    const size_t frame_items; ///< of a fixed code's frame, else zero
    const std::shared_ptr<fault_log> log;

private:
    const size_t d_item_bits;
    const packet_code d_packets{};
    std::optional<frame_encoder> d_code; ///< the fixed one, or that of the last packet
    std::atomic<uint64_t> d_frames = 0;
    bool d_padded = false;
    std::vector<uint8_t> d_bits;
};

} // namespace gr::sdpolar
