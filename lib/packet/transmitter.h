// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes packets, for the stream block and the PDU block alike.
#pragma once

#include "fault_log.h"
#include "framing.h"
#include "lengths.h"

#include <atomic>

namespace gr::sdpolar {

struct frame_encoder {
    std::shared_ptr<const framing> frame;
    encoder segment;
};

/// Payload items, which are bytes if `packed` and else bits, to coded bits.
class transmitter {
public:
    /// `find` gives the code of a frame of so many payload bits. A fixed code's frames have
    /// `fixed_k`; if that is zero, each packet is one frame.
    transmitter(std::shared_ptr<fault_log> log, length_rule rule, size_t fixed_k, bool packed,
                length_cache<frame_encoder>::finder find)
        : rule(rule), frame_items(fixed_k / (packed ? 8 : 1)), log(std::move(log)),
          d_item_bits(packed ? 8 : 1), d_codes(std::move(find)) {}

    // These take a packet whose length keeps the rule. Zeros fill its last frame.
    size_t frames_in(size_t items) const {
        return frame_items ? (items + frame_items - 1) / frame_items : items > 0;
    }
    size_t coded_length(size_t items) {
        return frames_in(items) * code_for(items).frame->coded_length;
    }
    void encode(std::span<const uint8_t> items, uint8_t* coded);

    uint64_t frame_count() const { return d_frames; }

    const length_rule rule;
    const size_t frame_items; ///< of a fixed code's frame, else zero
    const std::shared_ptr<fault_log> log;

private:
    const frame_encoder& code_for(size_t items) {
        d_codes.trim();
        return d_codes[(frame_items ? frame_items : items) * d_item_bits];
    }

    const size_t d_item_bits;
    length_cache<frame_encoder> d_codes;
    std::atomic<uint64_t> d_frames = 0;
    bool d_padded = false;
    std::vector<uint8_t> d_bits;
};

} // namespace gr::sdpolar
