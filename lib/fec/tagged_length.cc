// SPDX-License-Identifier: GPL-3.0-or-later
#include "tagged_length.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer.h>

namespace gr::sdpolar {
namespace {

/// The registry cannot be listed, but it numbers blocks of one name from 0 and reuses numbers.
constexpr int most_tagged_decoders = 1024;

bool writes_to(const tagged_stream_block& block, const void* out) {
    const block_detail_sptr detail = block.detail();
    const buffer_sptr output = detail ? detail->output(0) : nullptr;
    if (!output)
        return false;
    const thread::scoped_lock lock(*output->mutex());
    return output->write_pointer() == out;
}

std::shared_ptr<tagged_stream_block> tagged_decoder_writing_to(const void* out) {
    for (int number = 0; number < most_tagged_decoders; ++number) {
        try {
            const auto block =
                std::dynamic_pointer_cast<tagged_stream_block>(global_block_registry.block_lookup(
                    pmt::intern("fec_tagged_decoder" + std::to_string(number))));
            if (block && writes_to(*block, out))
                return block;
        } catch (const std::exception&) {
            // The number is free.
        }
    }
    return nullptr;
}

/// Names a protected member.
struct length_key : tagged_stream_block {
    static pmt::pmt_t of(const tagged_stream_block& block) {
        return pmt::intern(block.*&length_key::d_length_tag_key_str);
    }
};

std::optional<size_t> length_tag(const tagged_stream_block& block) {
    // The block has hidden the tag, but only from its own id.
    constexpr long no_block = -1;
    const block_detail_sptr detail = block.detail();
    const uint64_t start = detail->nitems_read(0);
    std::vector<tag_t> tags;
    detail->get_tags_in_range(tags, 0, start, start + 1, length_key::of(block), no_block);
    return tags.empty() ? std::nullopt : std::optional<size_t>(pmt::to_long(tags.back().value));
}

} // namespace

std::optional<size_t> tagged_length::read(const void* out) {
    auto block = d_block.lock();
    if (!d_has_other_caller && !(block && writes_to(*block, out))) {
        d_block = block = tagged_decoder_writing_to(out);
        d_has_other_caller = !block;
    }
    return block ? length_tag(*block) : std::nullopt;
}

} // namespace gr::sdpolar
