// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "../buffer.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::sdpolar::bindings {

void bind_fec(pybind11::module_& module);
void bind_messages(pybind11::module_& module);
void bind_packet_reader(pybind11::module_& module);
void bind_ports(pybind11::module_& module);
void bind_tags(pybind11::module_& module);

/// The scheduler's state for `block`, which exists only once its flowgraph has started.
inline block_detail_sptr running(const block& block) {
    if (!block.detail())
        throw std::invalid_argument(block.name() + " is not in a started flowgraph");
    return block.detail();
}

/// The tags on the next `count` items of the block's first input, in order. They stay in GNU
/// Radio's buffer until those items are consumed; a copy would add a quarter to the time.
inline std::vector<const tag_t*> next_tags(block& block, size_t count) {
    const auto input = running(block)->input(0);
    const uint64_t start = input->nitems_read();
    const auto stream = input->buffer();
    const thread::scoped_lock guard(*stream->mutex());
    std::vector<const tag_t*> tags;
    const auto last = stream->get_tags_lower_bound(start + count);
    for (auto entry = stream->get_tags_lower_bound(start); entry != last; ++entry)
        tags.push_back(&entry->second);
    return tags;
}

/// The bytes of a contiguous array, whatever its items are.
inline pybind11::object raw_view(pybind11::handle array) {
    return array.attr("view")("u1");
}

template <class T>
pybind11::bytes to_bytes(std::span<const T> values) {
    return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

} // namespace gr::sdpolar::bindings
