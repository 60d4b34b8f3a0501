// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes batches of packets, for the stream block and the PDU block alike.
#pragma once

#include "fault_log.h"
#include "lengths.h"
#include "packet/climber.h"
#include "packet/sizes.h"
#include "record.h"
#include "wasted_work.h"

#include <atomic>
#include <deque>
#include <unordered_map>

namespace gr::sdpolar {

struct batch_packet {
    const float* soft;
    size_t length;       ///< with any surplus
    uint64_t offset;     ///< on the block's input
    moment arrival = {}; ///< only with a `max_delay`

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
             std::string code_name, std::optional<double> max_delay, unsigned threads)
        : rule(rule), packed(packed), max_delay(max_delay), log(std::move(log)), d_fixed(fixed),
          d_threads(threads), d_code_name(std::move(code_name)) {}

    /// Takes effect from the next batch on. Any thread may call it.
    void configure(std::shared_ptr<const frame_decoders> decoders, size_t batch_values);

    // The next three give the packets that are ready, in the order in which all came. With a
    // `max_delay`, a packet and those after it are held while it climbs.

    /// Decodes packets whose lengths keep the rule. Those that share a segment code go together. If
    /// it is stopped, it has taken none of them.
    std::span<const batch_packet> decode(std::span<batch_packet> packets, const stop_request* stop);

    /// Takes a packet for each frame of a run that the caller has decoded, with a `max_delay` only
    /// by the short lists.
    std::span<const batch_packet> adopt(std::span<batch_packet> packets, const frame_run& run);

    enum class patience { none, a_moment, cut_all };
    /// Takes nothing.
    std::span<const batch_packet> release(patience how);

    /// The packets that are held. Any thread may ask for their number.
    size_t held_count() const { return d_held_count; }
    uint64_t oldest_offset() const {
        return d_held.empty() ? UINT64_MAX : d_held.front().packet.offset;
    }
    /// Whether so much is held that the block should take no more.
    bool is_full() const { return d_held_values > 1 << 24; }
    /// Ends the threads, and forgets what is held. Returns its frames.
    size_t stop();

    /// How many soft values make a batch that is efficient, yet takes well under a second.
    size_t batch_values() const { return d_batch_values; }

    /// The frames in so many soft values, of which the last may be incomplete.
    size_t frames_in(size_t values) const {
        return d_fixed ? (values + rule.unit - 1) / rule.unit : values > 0;
    }

    uint64_t frame_count() const { return d_frames; }
    uint64_t failure_count() const { return d_failures; }
    uint64_t cut_short_count() const { return d_cut_short; }

    const length_rule rule;
    const bool packed;
    const std::optional<double> max_delay; ///< in seconds
    const std::shared_ptr<fault_log> log;

private:
    /// Null, with a line in the log, if no packet has this length.
    const frame_decoder* decoder_for(const frame_decoders& decoders, size_t length);
    /// Delivers or holds the packets of `d_plans`.
    std::span<const batch_packet> pass_on(std::span<batch_packet> packets);
    void deliver(std::span<batch_packet> packets);
    void advise(bool hard_input);

    const bool d_fixed;
    const unsigned d_threads;
    const std::string d_code_name;
    std::mutex d_lock;
    std::shared_ptr<const frame_decoders> d_decoders;
    std::atomic<size_t> d_batch_values = 1;
    std::atomic<uint64_t> d_frames = 0, d_failures = 0, d_cut_short = 0;
    uint64_t d_frames_advised = 0, d_failures_advised = 0;

    run_decoder d_decoder;
    std::unordered_map<size_t, frame_decoder> d_in_use; ///< by the lengths of the batch
    std::vector<frame_run> d_plans; ///< for each of its packets; no frames if it is refused
    std::vector<frame_run> d_runs;
    std::vector<uint8_t> d_bits, d_bytes, d_inverted, d_extra_passes;
    std::vector<frame_status> d_status;
    std::vector<frame_record> d_records;
    wasted_work d_waste;

    struct held_packet {
        batch_packet packet;
        std::optional<held_frames> frames; ///< unless it is refused
        std::vector<std::pair<size_t, std::shared_ptr<climb>>> climbs = {}; ///< by their frames
    };
    std::deque<held_packet> d_held, d_released;
    std::vector<batch_packet> d_ready;
    std::atomic<size_t> d_held_count = 0;
    size_t d_held_values = 0;
    crewed<climber> d_climber;
};

} // namespace gr::sdpolar
