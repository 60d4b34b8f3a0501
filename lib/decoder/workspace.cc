// SPDX-License-Identifier: GPL-3.0-or-later
#include "workspace.h"

#include <mutex>
#include <vector>

namespace gr::sdpolar {

struct workspace::block {
    struct alignas(alignment) line {
        uint8_t bytes[alignment];
    };
    std::vector<line> lines;
    std::unique_ptr<block> next; ///< while it is idle
};

namespace {

struct pool {
    std::mutex lock;
    std::unique_ptr<workspace::block> idle;
};

/// Never destroyed: a flowgraph's thread may still be decoding while the process exits.
pool& the_pool() {
    static pool& instance = *new pool;
    return instance;
}

} // namespace

workspace::workspace(size_t bytes) {
    {
        const std::lock_guard held(the_pool().lock);
        if ((d_block = std::move(the_pool().idle)))
            the_pool().idle = std::move(d_block->next);
    }
    const size_t lines = bytes / alignment + 1;
    if (!d_block || d_block->lines.size() < lines) {
        d_block = std::make_unique<block>();
        d_block->lines.resize(lines);
    }
}

workspace::~workspace() {
    const std::lock_guard held(the_pool().lock);
    d_block->next = std::move(the_pool().idle);
    the_pool().idle = std::move(d_block);
}

uint8_t* workspace::data() const {
    return reinterpret_cast<uint8_t*>(d_block->lines.data());
}

} // namespace gr::sdpolar
