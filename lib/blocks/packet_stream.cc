// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_stream.h"

namespace gr::sdpolar {

namespace {

/// A call costs as much as reading this many items, so none looks at fewer.
constexpr size_t least_window = 1 << 14;

} // namespace

packet_stream::packet_stream(block& block, std::shared_ptr<fault_log> log, stream_format format,
                             double expansion)
    : d_block(block), d_log(std::move(log)), d_format(std::move(format)), d_expansion(expansion),
      d_key(d_format.key.empty() ? nullptr : pmt::intern(d_format.key)) {
    d_reader.emplace(d_format, *d_log);
}

void packet_stream::start() {
    d_outlets.clear();
    for (int port = 0; port < running(d_block)->noutputs(); port++)
        d_outlets.emplace_back(d_block, port);
    d_output = d_outlets.at(0).stream();
    d_position = d_outlets[0].position();
    d_tag.srcid = d_block.alias_pmt();
}

void packet_stream::stop(size_t held_by_caller) {
    size_t frames = frames_in(d_reader->unfinished().length + held_by_caller);
    const uint64_t written = d_position - (d_outlets.empty() ? 0 : d_outlets[0].waiting());
    for (const auto& [end, count, length] : d_emitted)
        if (end > written)
            frames += std::min<uint64_t>(count, (end - written + length - 1) / length);
    d_dropped += frames;
    d_reader.emplace(d_format, *d_log);
    d_outlets.clear();
    d_emitted.clear();
    d_tags.clear();
    d_output.reset();
}

bool packet_stream::waiting() const {
    return std::ranges::any_of(d_outlets, &outlet::waiting);
}

int packet_stream::needs(bool caller_holds_items) const {
    if (waiting() || oldest_held() != UINT64_MAX)
        return 0;
    const bool unfinished = caller_holds_items || d_reader->unfinished().length > 0;
    return unfinished && input_ends_within(d_block, 0) ? 0 : 1;
}

bool packet_stream::at_end() const {
    return !waiting() && input_ends_within(d_block, 0);
}

void packet_stream::work(const void* items, size_t available, size_t noutput_items) {
    size_t used = 0;
    if (available == 0 && at_end()) {
        const stream_packet rest = d_reader->unfinished();
        d_reader->abandon();
        d_log->surviving([&] { finish(rest); });
    } else if ((used = window(available, noutput_items))) {
        d_batch.clear();
        const bool finished = d_log->surviving([&] {
            used = take(static_cast<const uint8_t*>(items), used);
            convert(d_batch);
        });
        for (size_t i = 0; !finished && i < d_batch.size(); i++)
            d_dropped += frames_in(d_batch[i].length);
        forget_tags(d_block.nitems_read(0) + used - d_reader->unfinished().length);
    }
    flush(used, noutput_items);
}

/// With several outputs, what the scheduler offers is bounded by the smallest buffer.
size_t packet_stream::most_output(size_t noutput_items) const {
    return d_outlets.size() == 1 ? noutput_items : -1;
}

size_t packet_stream::window(size_t available, size_t noutput_items) {
    if (!sees(d_block.nitems_read(0) + available) || waiting() || available == 0)
        return 0;
    d_room = room(std::min(d_outlets.at(0).room(), most_output(noutput_items)));
    if (d_room == 0)
        return 0;
    // The scheduler wakes the block upstream only between calls, so each leaves it half the buffer.
    const size_t half = running(d_block)->input(0)->buffer()->bufsize() / 2;
    const size_t wanted = d_room / d_expansion + d_reader->missing();
    return std::min(available, std::max(least_window, std::min({half, wanted, batch_items()})));
}

size_t packet_stream::take(const uint8_t* items, size_t count) {
    const uint64_t start = d_block.nitems_read(0);
    read_tags(d_block, start, count, d_read_tags);
    std::vector<const tag_t*> lengths;
    for (const tag_t& tag : d_read_tags)
        if (tag.key == d_key)
            lengths.push_back(&tag);
    const size_t most_frames = d_outlets.size() > 1 ? d_outlets[1].room() : -1;
    size_t output = 0, frames = 0;
    count = d_reader->read(items, start, count, lengths, [&](const stream_packet& packet) {
        d_batch.push_back(packet);
        output += output_length(packet.length);
        frames += frames_in(packet.length);
        return output < d_room && frames < most_frames;
    });
    keep_read_tags(start + count);
    return count;
}

void packet_stream::keep_tags(size_t count) {
    read_tags(d_block, d_block.nitems_read(0), count, d_read_tags);
    keep_read_tags(UINT64_MAX);
}

void packet_stream::keep_read_tags(uint64_t end) {
    for (tag_t& tag : d_read_tags)
        if (tag.offset < end && (!d_key || tag.key != d_key))
            d_tags.push_back(std::move(tag));
}

void packet_stream::forget_tags(uint64_t offset) {
    offset = std::min(offset, oldest_held());
    d_tags.erase(d_tags.begin(), std::ranges::lower_bound(d_tags, offset, {}, &tag_t::offset));
}

uint64_t packet_stream::emit(uint64_t in_offset, size_t in_length, size_t out_length, size_t frames,
                             size_t frame_items) {
    const uint64_t offset = std::exchange(d_position, d_position + out_length);
    d_emitted.push_back({d_position, frames, out_length / frames});
    if (d_key) {
        if (std::exchange(d_tagged_length, out_length) != out_length)
            d_length_value = pmt::from_long(out_length);
        add_tag(offset, d_key, d_length_value);
    }
    auto tag = std::ranges::lower_bound(d_tags, in_offset, {}, &tag_t::offset);
    for (; tag != d_tags.end() && tag->offset < in_offset + in_length; ++tag) {
        const size_t item = tag->offset - in_offset;
        const size_t frame = frames > 1 ? std::min(item / frame_items, frames - 1) : 0;
        // A transmitter ends its burst at this tag, so it has to stay on the last item.
        const bool last = tag->key == d_end_of_burst && item == in_length - 1;
        tag_t moved = *tag;
        moved.offset = offset + (last ? out_length - 1 : frame * (out_length / frames));
        d_output->add_item_tag(moved);
    }
    return offset;
}

void packet_stream::add_tag(uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value) {
    d_tag.offset = offset;
    d_tag.key = key;
    d_tag.value = value;
    d_output->add_item_tag(d_tag);
}

void packet_stream::flush(size_t used, size_t noutput_items) {
    if (!waiting() && oldest_held() != UINT64_MAX)
        d_log->surviving([&] { release(used == 0); });
    for (outlet& port : d_outlets)
        port.flush(most_output(noutput_items));
    d_position = d_outlets.at(0).position();
    if (!d_outlets[0].waiting())
        d_emitted.clear();
    d_block.consume(0, used);
}

} // namespace gr::sdpolar
