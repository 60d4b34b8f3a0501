// SPDX-License-Identifier: GPL-3.0-or-later
#include "workspace.h"

#include "process_lock.h"

#include <atomic>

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
    /// One small block needs no lock, which would cost a short frame a tenth of its time. A child
    /// that is forked while it is taken does without.
    std::unique_ptr<workspace::block> front;
    std::atomic_flag front_taken;
};

constexpr size_t most_front_bytes = 1 << 20;

/// Never destroyed: a flowgraph's thread may still be decoding while the process exits.
pool& the_pool() {
    static pool& instance = *new pool;
    return instance;
}

} // namespace

workspace::workspace(size_t bytes) {
    const size_t lines = bytes / alignment + 1;
    d_is_front = bytes <= most_front_bytes &&
                 !the_pool().front_taken.test_and_set(std::memory_order_acquire);
    if (d_is_front) {
        d_block = std::move(the_pool().front);
    } else {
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
    d_data = reinterpret_cast<uint8_t*>(d_block->lines.get());
}

workspace::~workspace() {
    if (d_is_front) {
        the_pool().front = std::move(d_block);
        the_pool().front_taken.clear(std::memory_order_release);
        return;
    }
    const std::lock_guard held(the_pool().lock);
    std::unique_ptr<block>* link = &the_pool().idle;
    while (*link && (*link)->size < d_block->size)
        link = &(*link)->next;
    d_block->next = std::move(*link);
    *link = std::move(d_block);
}

} // namespace gr::sdpolar
