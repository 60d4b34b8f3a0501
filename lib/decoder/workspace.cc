// SPDX-License-Identifier: GPL-3.0-or-later
#include "workspace.h"

#include "process_lock.h"

namespace gr::sdpolar {

struct workspace::block {
    struct alignas(alignment) line {
        uint8_t bytes[alignment];
    };
    std::unique_ptr<line[]> lines;
    size_t size;
    std::unique_ptr<block> next; ///< while it is idle
};

namespace {

struct pool {
    std::mutex& lock = process_lock<workspace>();
    std::unique_ptr<workspace::block> idle; ///< smallest first
};

/// Never destroyed: a flowgraph's thread may still be decoding while the process exits.
pool& the_pool() {
    static pool& instance = *new pool;
    return instance;
}

} // namespace

workspace::workspace(size_t bytes) {
    const size_t lines = bytes / alignment + 1;
    {
        // The first that is large enough, or else the last, which is the largest.
        const std::lock_guard held(the_pool().lock);
        std::unique_ptr<block>* link = &the_pool().idle;
        while (*link && (*link)->next && (*link)->size < lines)
            link = &(*link)->next;
        if ((d_block = std::move(*link)))
            *link = std::move(d_block->next);
    }
    if (!d_block || d_block->size < lines) {
        d_block = std::make_unique<block>();
        // Pages cost nothing until they are used, and the next size is often a little larger.
        d_block->size = lines + lines / 2;
        d_block->lines.reset(new block::line[d_block->size]);
    }
}

workspace::~workspace() {
    const std::lock_guard held(the_pool().lock);
    std::unique_ptr<block>* link = &the_pool().idle;
    while (*link && (*link)->size < d_block->size)
        link = &(*link)->next;
    d_block->next = std::move(*link);
    *link = std::move(d_block);
}

uint8_t* workspace::data() const {
    return reinterpret_cast<uint8_t*>(d_block->lines.get());
}

} // namespace gr::sdpolar
