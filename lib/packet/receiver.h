// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes batches of packets, for the stream block and the PDU block alike.
#pragma once

#include "fault_log.h"
#include "frame_decoder.h"
#include "lengths.h"

#include <atomic>

namespace gr::sdpolar {

/// The status record. docs/sidecar.md describes the fields. The bytes `rank`, `q` and `list_size`
/// stop at 255.
struct frame_record {
    uint8_t version, crc_ok, inverted, rank;
    float metric;
    int64_t frame, offset;
    uint32_t k, coded_length;
    uint16_t n, decided_symbols;
    uint8_t symbol_size, q, list_size, passes;
    uint16_t decodings[6]; ///< of codewords, with each list size from 1 to 32
    // The rest is zero in version 1, which decoders with lists of up to 32 make.
    uint16_t wide_rank, wide_q, wide_list_size;
    uint16_t long_decodings; ///< of codewords, with lists over 32
    uint16_t longest_list;   ///< that was tried
    uint16_t reserved;
};
static_assert(sizeof(frame_record) == 64);

/// How frames of one size are decoded and reported. Without `how`, no packet has that size.
struct frame_code {
    std::shared_ptr<const frame_decoder> how;
    frame_record blank{};             ///< with the fields that all its records share
    std::vector<unsigned> list_sizes; ///< of each pass
    std::string refusal;
};

/// The record of a run's first frame, whose status is `all`, but for its number and offset.
frame_record record_of(const frame_code& code, const frame_run& run, const frame_status& all);

struct received_packet {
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
    using finder = length_cache<frame_code>::finder;

    /// With a `fixed` code a packet is frames of `rule.unit` values; otherwise it is one frame.
    receiver(std::shared_ptr<fault_log> log, length_rule rule, bool fixed, bool packed,
             std::string code_name)
        : rule(rule), packed(packed), log(std::move(log)), d_fixed(fixed),
          d_code_name(std::move(code_name)) {}

    /// Sets what gives the code of a frame's length, from the next batch on. Any thread may call
    /// it.
    void configure(finder find, size_t batch_values);

    /// Decodes packets whose lengths keep the rule. Those that share a segment code go together.
    void decode(std::span<received_packet> packets);

    /// Makes a packet of each frame of a run that the caller has decoded.
    std::vector<received_packet> adopt(const frame_code& code, const frame_run& run,
                                       uint64_t offset);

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
    void deliver(std::span<received_packet> packets);
    void advise(bool hard_input);

    struct plan {
        const frame_code* code;
        frame_run run; ///< of no frames, if the packet is refused
    };

    const bool d_fixed;
    const std::string d_code_name;
    std::mutex d_lock;
    std::shared_ptr<length_cache<frame_code>> d_codes;
    std::atomic<size_t> d_batch_values = 1;
    std::atomic<uint64_t> d_frames = 0, d_failures = 0;
    uint64_t d_frames_advised = 0, d_failures_advised = 0;

    run_decoder d_decoder;
    std::vector<plan> d_plans; ///< for each packet of the batch
    std::vector<frame_run> d_runs;
    std::vector<uint8_t> d_bits, d_bytes, d_inverted, d_extra_passes;
    std::vector<frame_status> d_status;
    std::vector<frame_record> d_records;
};

} // namespace gr::sdpolar
