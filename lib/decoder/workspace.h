// SPDX-License-Identifier: GPL-3.0-or-later
// Working memory that decoders borrow for the length of a call.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::sdpolar {

/// A pool keeps one block for each call that has run at the same time. So decoders hold no buffers,
/// a cache of many is small, and any number of threads may share one.
class workspace {
public:
    static constexpr size_t alignment = 64;

    explicit workspace(size_t bytes);
    workspace(const workspace&) = delete;
    workspace& operator=(const workspace&) = delete;
    ~workspace();

    uint8_t* data() const { return d_data; }

    struct block;

private:
    std::unique_ptr<block> d_block;
    uint8_t* d_data;
    bool d_is_front;
};

} // namespace gr::sdpolar
