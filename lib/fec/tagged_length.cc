// SPDX-License-Identifier: GPL-3.0-or-later
#include "tagged_length.h"

#include "calling_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/tagged_stream_block.h>

namespace gr::sdpolar {
namespace {

/// Names a protected member.
struct length_key : tagged_stream_block {
    static pmt::pmt_t of(const tagged_stream_block& block) {
        return pmt::intern(block.*&length_key::d_length_tag_key_str);
    }
};

/// A candidate may be another flowgraph's block, with an id that differs in the last digit. GNU
/// Radio has no lock for its detail(), so that read can race with the other flowgraph's start.
const tagged_stream_block* tagged_decoder_writing_to(const void* out) {
    const auto writes_there = [out](const basic_block& candidate) {
        const auto* const block = dynamic_cast<const tagged_stream_block*>(&candidate);
        const block_detail_sptr detail = block ? block->detail() : nullptr;
        const buffer_sptr output = detail ? detail->output(0) : nullptr;
        if (!output)
            return false;
        const thread::scoped_lock lock(*output->mutex());
        return output->write_pointer() == out;
    };
    return static_cast<tagged_stream_block*>(
        calling_block("fec_tagged_decoder", writes_there).get());
}

} // namespace

std::optional<size_t> tagged_length(const void* out) {
    // A block outlives its thread.
    thread_local const tagged_stream_block* const block = tagged_decoder_writing_to(out);
    if (!block)
        return {};
    // The block has hidden the tag, but only from its own id.
    constexpr long no_block = -1;
    const block_detail_sptr detail = block->detail();
    const uint64_t start = detail->nitems_read(0);
    std::vector<tag_t> tags;
    detail->get_tags_in_range(tags, 0, start, start + 1, length_key::of(*block), no_block);
    return tags.empty() ? std::nullopt : std::optional<size_t>(pmt::to_long(tags.back().value));
}

} // namespace gr::sdpolar
