// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "outlet.h"
#include "packet_reader.h"

#include <atomic>
#include <deque>
#include <optional>

namespace gr::sdpolar {

/// The scheduler's side of a block whose packets change length.
///
/// It takes the input that its output has room for, at least one packet, and none while output
/// waits. So a packet may be larger than any buffer, little is held behind a slow consumer, and the
/// scheduler cannot end the block while it still holds output.
class packet_stream {
public:
    /// `expansion` is about how many output items one input item makes.
    packet_stream(block& block, std::shared_ptr<fault_log> log, stream_format format,
                  double expansion);
    virtual ~packet_stream() = default;

    /// Both start() and unlock() empty the flowgraph's buffers and count items from zero again.
    virtual void start();
    /// Counts the frames that are held, since the next start drops them.
    virtual void stop(size_t held_by_caller);
    uint64_t dropped_count() const { return d_dropped; }

    /// The input items that the next call needs: none if there is work to do without any.
    int needs(bool caller_holds_items) const;

    /// One call of the block. It consumes and produces by itself.
    void work(const void* items, size_t available, size_t noutput_items);

    // A caller that finds the packets itself makes a call from these steps.
    /// How many of the `available` input items to look at.
    size_t window(size_t available, size_t noutput_items);
    /// Keeps the tags on the next `count` input items for `emit`.
    void keep_tags(size_t count);
    /// Drops the kept tags before an input offset, but for those of packets that are held.
    void forget_tags(uint64_t offset);
    /// Ends a call that took so many items.
    void flush(size_t used, size_t noutput_items);
    /// Whether the input has ended, and nothing is left to go out before its last part of a packet.
    bool at_end() const;

protected:
    /// The output items that the next batch should make, at most `offered`.
    virtual size_t room(size_t offered) { return offered; }
    /// The most input items for one call.
    virtual size_t batch_items() const { return SIZE_MAX; }
    /// About the output items of a packet.
    virtual size_t output_length(size_t length) = 0;
    virtual size_t frames_in(size_t length) const = 0;
    virtual void convert(std::span<const stream_packet> packets) = 0;
    /// The offset of the first packet that `convert` has taken and not yet sent on, if any.
    virtual uint64_t oldest_held() const { return UINT64_MAX; }
    /// Sends on those that are ready. If the call is `idle`, it waits a moment for one.
    virtual void release(bool /*idle*/) {}
    /// Is told at every call where the input ends so far. Returns whether it can take any.
    virtual bool sees(uint64_t /*end*/) { return true; }
    /// Deals with the part of a packet that the stream ended in.
    virtual void finish(const stream_packet&) {}

    /// Tags the packet that the caller pushes to the first outlet next, and returns its offset.
    /// A frame is `frame_items` long on the input, unless it is its packet's only one.
    uint64_t emit(uint64_t in_offset, size_t in_length, size_t out_length, size_t frames,
                  size_t frame_items);
    void add_tag(uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value);

    block& d_block;
    std::vector<outlet> d_outlets;
    std::atomic<uint64_t> d_dropped = 0;
    bool tagged() const { return bool(d_key); }

private:
    bool waiting() const;
    void keep_read_tags(uint64_t end);
    size_t take(const uint8_t* items, size_t count);
    size_t most_output(size_t noutput_items) const;

    struct emitted {
        uint64_t end;
        size_t frames, frame_length;
    };

    const std::shared_ptr<fault_log> d_log;
    const stream_format d_format;
    const double d_expansion;
    const pmt::pmt_t d_key, d_end_of_burst = pmt::intern("tx_eob");
    std::optional<packet_reader> d_reader;
    size_t d_room = 0;
    std::vector<stream_packet> d_batch;
    std::vector<tag_t> d_read_tags; ///< on the input of this call
    std::deque<tag_t> d_tags;       ///< the user's, until their packet's place is known
    std::vector<emitted> d_emitted; ///< since the first outlet was last empty
    uint64_t d_position = 0;        ///< the end of the last of those
    buffer_sptr d_output;
    tag_t d_tag;
    size_t d_tagged_length = 0;
    pmt::pmt_t d_length_value;
};

} // namespace gr::sdpolar
