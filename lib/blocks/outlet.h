// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scheduler.h"

#include <algorithm>
#include <cstring>
#include <span>

namespace gr::sdpolar {

/// An output port of a started block, and the items that wait for room on it.
///
/// It writes to the port's buffer itself: the scheduler offers every output the same number of
/// items, which would tie a payload stream's pace to its far slower status stream.
class outlet {
public:
    outlet(block& block, unsigned port)
        : d_block(block), d_port(port), d_item_size(stream()->get_sizeof_item()) {}

    buffer_sptr stream() const { return running(d_block)->output(d_port); }

    size_t waiting() const { return (d_end - d_first) / d_item_size; }

    /// The offset that the next item pushed will have.
    uint64_t position() const { return d_block.nitems_written(d_port) + waiting(); }

    /// The items that one call may produce.
    size_t room() const {
        const size_t most = d_block.is_set_max_noutput_items() ? d_block.max_noutput_items() : -1;
        return std::min(free_space(*stream()), most);
    }

    /// Adds the bytes that `fill` writes, unless it throws.
    template <class Fill>
    void write(size_t bytes, Fill fill) {
        d_bytes.resize(std::max(d_bytes.size(), d_end + bytes));
        fill(d_bytes.data() + d_end);
        d_end += bytes;
    }

    template <class T>
    void push(std::span<const T> items) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(items.data());
        write(items.size_bytes(), [&](uint8_t* to) { std::copy_n(bytes, items.size_bytes(), to); });
    }

    /// Produces as many of the waiting items as there is room for, up to `most`.
    void flush(size_t most) {
        const size_t count = waiting() ? std::min({waiting(), room(), most}) : 0;
        if (count == 0)
            return;
        std::memcpy(stream()->write_pointer(), &d_bytes[d_first], count * d_item_size);
        d_block.produce(d_port, count);
        if ((d_first += count * d_item_size) == d_end)
            d_first = d_end = 0;
    }

private:
    block& d_block;
    unsigned d_port;
    size_t d_item_size;
    std::vector<uint8_t> d_bytes;
    size_t d_first = 0, d_end = 0;
};

} // namespace gr::sdpolar
