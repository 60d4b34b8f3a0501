// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes batches of packets, for the stream block and the PDU block alike.
#pragma once

#include "fault_log.h"
#include "lengths.h"
#include "packet/sizes.h"
#include "record.h"

#include <atomic>
#include <unordered_map>

namespace gr::sdpolar {

struct batch_packet {
    const float* soft;
    size_t length;   ///< with any surplus
    uint64_t offset; ///< on the block's input

    // The receiver fills in the rest, which lasts until its next batch. A refused packet has no
    // records.
    std::span<const frame_record> records = {};
    std::span<const uint8_t> payload = {};
    bool passed = false;
};

/// Soft values to payload items, which are bytes if `packed` and else bits.
class receiver {
public:
    /// With a `fixed` code a packet is frames of `rule.unit` values; otherwise it is one frame.
    receiver(std::shared_ptr<fault_log> log, length_rule rule, bool fixed, bool packed,
             std::string code_name)
        : rule(rule), packed(packed), log(std::move(log)), d_fixed(fixed),
          d_code_name(std::move(code_name)) {}

    /// Takes effect from the next batch on. Any thread may call it.
    void configure(std::shared_ptr<const frame_decoders> decoders, size_t batch_values);

    /// Decodes packets whose lengths keep the rule. Those that share a segment code go together.
    void decode(std::span<batch_packet> packets);

    /// Makes a packet of each frame of a run that the caller has decoded.
    std::vector<batch_packet> adopt(const frame_run& run, uint64_t offset);

    /// How many soft values make a batch that is efficient, yet takes well under a second.
    size_t batch_values() const { return d_batch_values; }

    /// The frames in so many soft values, of which the last may be incomplete.
    size_t frames_in(size_t values) const {
        return d_fixed ? (values + rule.unit - 1) / rule.unit : values > 0;
    }

    uint64_t frame_count() const { return d_frames; }
    uint64_t failure_count() const { return d_failures; }

    const length_rule rule;
    const bool packed;
    const std::shared_ptr<fault_log> log;

private:
    /// Null, with a line in the log, if no packet has this length.
    const frame_decoder* decoder_for(const frame_decoders& decoders, size_t length);
    void deliver(std::span<batch_packet> packets);
    void advise(bool hard_input);

    const bool d_fixed;
    const std::string d_code_name;
    std::mutex d_lock;
    std::shared_ptr<const frame_decoders> d_decoders;
    std::atomic<size_t> d_batch_values = 1;
    std::atomic<uint64_t> d_frames = 0, d_failures = 0;
    uint64_t d_frames_advised = 0, d_failures_advised = 0;

    run_decoder d_decoder;
    std::unordered_map<size_t, frame_decoder> d_in_use; ///< by the lengths of the batch
    std::vector<frame_run> d_plans; ///< for each of its packets; no frames if it is refused
    std::vector<frame_run> d_runs;
    std::vector<uint8_t> d_bits, d_bytes, d_inverted, d_extra_passes;
    std::vector<frame_status> d_status;
    std::vector<frame_record> d_records;
};

} // namespace gr::sdpolar
