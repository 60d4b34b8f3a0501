// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scheduler.h"
#include "fault_log.h"

#include <atomic>
#include <deque>
#include <span>

namespace gr::sdpolar {

/// A block's input message port: it takes whatever is waiting, in batches.
///
/// The scheduler would hand over one message at a time, and not let the block stop before the last.
class inbox : public std::enable_shared_from_this<inbox> {
public:
    /// Beyond `max_backlog` waiting messages the oldest are dropped, unless that is zero.
    inbox(block& block, const std::string& port, std::shared_ptr<fault_log> log, size_t max_backlog)
        : d_block(block), d_log(std::move(log)), d_port(pmt::intern(port)),
          d_max_backlog(max_backlog) {}
    virtual ~inbox() = default;

    /// Makes the port, and handles it from now on.
    void listen();
    /// Takes up the backlog that the last stop left.
    void start();
    /// Handles all that is waiting, unless the flowgraph is stopped first.
    void drain();

    // Any thread may call these.
    size_t backlog();
    uint64_t dropped_count() const { return d_dropped; }

protected:
    struct letter {
        pmt::pmt_t message;
        size_t items;                                  ///< in its vector, if it is a pair with one
        std::chrono::steady_clock::time_point arrival; ///< if the inbox is timed
    };

    /// About the most items in one batch.
    virtual size_t batch_items() const = 0;
    /// If a decoding is stopped, the letters that still have a message are handled again later.
    virtual void handle(std::span<letter> batch) = 0;
    /// The messages that `handle` has taken, and not yet passed on. Any thread may call it.
    virtual size_t held_count() const { return 0; }
    /// Waits a moment for some of those, and passes them on. At a stop, it passes on all.
    virtual void release() {}
    /// Whether it should be given no more until it has.
    virtual bool is_full() const { return false; }
    /// Counts a message that was dropped because more than `most` were waiting.
    void count_drop(size_t most);

    block& d_block;
    const std::shared_ptr<fault_log> d_log;
    bool d_timed = false;

private:
    void add(pmt::pmt_t message);
    bool next_batch();
    void put_back();

    const pmt::pmt_t d_port, d_wake = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL);
    const size_t d_max_backlog;
    std::mutex d_lock;
    std::deque<letter> d_waiting;
    size_t d_waiting_items = 0;
    std::vector<letter> d_batch;
    std::atomic<size_t> d_in_hand = 0;
    std::atomic<uint64_t> d_dropped = 0;
};

} // namespace gr::sdpolar
