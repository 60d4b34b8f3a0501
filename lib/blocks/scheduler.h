// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks ask of GNU Radio's scheduler. Its mutexes are locked nowhere else.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/sdpolar/decoder.h>

#include <boost/thread/thread.hpp>

namespace gr::sdpolar {

/// The scheduler's state for `block`, which exists only once its flowgraph has started.
inline block_detail_sptr running(const block& block) {
    if (!block.detail())
        throw std::invalid_argument(block.name() + " is not in a started flowgraph");
    return block.detail();
}

/// Whether stop() or lock() is waiting for the block whose thread this is.
inline bool asked_to_stop() {
    return boost::this_thread::interruption_requested();
}

inline const stop_request when_asked_to_stop = asked_to_stop;

/// Replaces `tags` by those on `count` items of the first input, from `offset` on, in order.
template <class Block>
void read_tags(const Block& block, uint64_t offset, size_t count, std::vector<tag_t>& tags) {
    const auto detail = block.detail();
    if constexpr (requires { detail->get_tags_in_range(tags, 0, offset, offset); })
        detail->get_tags_in_range(tags, 0, offset, offset + count); // after GNU Radio 3.10
    else
        detail->get_tags_in_range(tags, 0, offset, offset + count, block.unique_id());
}

inline void add_tag(const block& block, uint64_t offset, const pmt::pmt_t& key,
                    const pmt::pmt_t& value) {
    tag_t tag;
    tag.offset = offset, tag.key = key, tag.value = value, tag.srcid = block.alias_pmt();
    running(block)->add_item_tag(0, tag);
}

/// Whether the input has ended, with no more than `items` left.
///
/// No call tells a block so before stop(), and by then its readers have ended too: a last packet
/// would be lost. The buffer knows, but only its mutex makes the two answers agree.
inline bool input_ends_within(const block& block, size_t items) {
    const auto input = running(block)->input(0);
    const thread::scoped_lock guard(*input->mutex());
    return input->done() && size_t(input->items_available()) <= items;
}

/// The items that an output has space for.
///
/// The scheduler offers only the least space of all outputs, capped at half a buffer. That would
/// tie a payload to its far slower status stream, and does not say how much a slow reader has
/// queued. Asking the buffer prunes its tags, and so needs its mutex.
inline size_t free_space(buffer& output) {
    const thread::scoped_lock guard(*output.mutex());
    return output.space_available();
}

} // namespace gr::sdpolar
