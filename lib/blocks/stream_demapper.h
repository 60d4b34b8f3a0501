// SPDX-License-Identifier: GPL-3.0-or-later
// demapper_cf's work.
#pragma once

#include "modem/demapper.h"
#include "scheduler.h"

namespace gr::sdpolar {

/// Writes the soft values of the block's next symbols, and moves their tags with them.
inline void demap_stream(block& block, const modem::demapper& demapper,
                         std::span<const modem::sample> symbols,
                         std::span<const modem::sample> gains, float noise_power, float* soft) {
    demapper.demap(symbols, gains, noise_power, soft);
    std::vector<tag_t> tags;
    read_tags(block, block.nitems_read(0), symbols.size(), tags);
    for (tag_t& tag : tags) {
        tag.offset = block.nitems_written(0) +
                     (tag.offset - block.nitems_read(0)) * demapper.bits_per_symbol;
        running(block)->add_item_tag(0, tag);
    }
}

} // namespace gr::sdpolar
