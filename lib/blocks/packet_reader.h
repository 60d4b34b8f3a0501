// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fault_log.h"
#include "lengths.h"

#include <gnuradio/tags.h>

#include <span>
#include <vector>

namespace gr::sdpolar {

struct stream_packet {
    const uint8_t* items;
    size_t length;
    uint64_t offset; ///< on the block's input
};

/// How a stream is cut into packets.
struct stream_format {
    std::string key; ///< of the length tags; empty if there are none
    length_rule rule;
    size_t item_size;
    size_t untagged_length; ///< of every packet of a stream without tags
    std::string advice;     ///< ends the log line about a length that is no multiple of the unit
};

/// Gathers the packets of a stream, and trusts none of its length tags.
class packet_reader {
public:
    packet_reader(const stream_format& format, fault_log& log) : d_format(format), d_log(log) {}

    /// Reads on through `count` items from offset `start`, whose length tags are `tags`. It gives
    /// `take` each packet that they complete, until that returns false. Returns the items read.
    ///
    /// A packet's items stay where they are until the next call.
    size_t read(const uint8_t* items, uint64_t start, size_t count,
                std::span<const tag_t* const> tags,
                const std::function<bool(const stream_packet&)>& take);

    /// The part of a packet that has come so far.
    stream_packet unfinished() const { return {d_store.data(), d_held, d_offset}; }

    /// The items that the unfinished packet still needs.
    size_t missing() const { return d_length - d_held; }

    /// Gives up on the unfinished packet, if there is one. In a tagged stream that is a fault.
    void abandon();

private:
    void open(std::span<const tag_t* const>& ahead);
    void note(const std::string& kind, uint64_t offset, const std::string& value);

    const stream_format& d_format;
    fault_log& d_log;
    uint64_t d_offset = 0, d_length = 0, d_held = 0; // the unfinished packet; length 0 is none
    bool d_skipping = false;                         // the items being skipped were reported
    std::vector<uint8_t> d_store, d_completed;       // of packets that span calls
};

} // namespace gr::sdpolar
