// SPDX-License-Identifier: GPL-3.0-or-later
#include "inbox.h"

#include <chrono>

namespace gr::sdpolar {

namespace {

/// A block is falling behind once messages have waited without a break for so long, or hold so many
/// items.
constexpr std::chrono::milliseconds behind_time(500);
constexpr size_t behind_items = 1 << 24;

/// A message costs about as much as this many of its items.
constexpr size_t items_for_a_message = 256;

} // namespace

void inbox::listen() {
    d_block.message_port_register_in(d_port);
    d_block.set_msg_handler(d_port, [self = shared_from_this()](const pmt::pmt_t& message) {
        {
            const std::lock_guard held(self->d_lock);
            self->add(message);
        }
        self->drain();
    });
    // The scheduler can see that the sender has ended before it sees the sender's last messages.
    const auto end = [self = shared_from_this()](const pmt::pmt_t& message) {
        self->drain();
        // After a stop the backlog is still to come, and the sender says again when it ends.
        if (!asked_to_stop())
            self->d_log->surviving([&] { self->d_block.system_handler(message); });
    };
    d_block.set_msg_handler(pmt::intern("system"), end);
}

void inbox::start() {
    if (!d_waiting.empty())
        d_block._post(d_port, d_wake);
}

void inbox::drain() {
    auto began = std::chrono::steady_clock::now();
    while (!asked_to_stop()) {
        if (is_full() || !next_batch()) {
            if (held_count() == 0)
                break;
            d_log->surviving([&] { release(); });
            began = std::chrono::steady_clock::now();
            continue;
        }
        if (!d_waiting.empty() && (d_waiting_items > behind_items ||
                                   std::chrono::steady_clock::now() - began > behind_time))
            d_log->warn_once(
                "behind",
                "the block is falling behind: " + std::to_string(d_waiting.size()) +
                    " PDUs are waiting, and take memory until it catches up; "
                    "backlog() gives their number. A decoder is faster with "
                    "adaptive=True, max_delay or a shorter list, and max_backlog bounds its queue");
        if (!d_log->surviving([&] { handle(d_batch); }))
            put_back();
        d_batch.clear();
        d_in_hand = 0;
    }
    if (held_count() > 0)
        d_log->surviving([&] { release(); });
}

void inbox::put_back() {
    const std::lock_guard held(d_lock);
    for (auto it = d_batch.rbegin(); it != d_batch.rend(); ++it)
        if (it->message) {
            d_waiting_items += it->items;
            d_waiting.push_front(std::move(*it));
        }
    d_in_hand = 0;
}

size_t inbox::backlog() {
    const std::lock_guard held(d_lock);
    return held_count() + d_in_hand + d_waiting.size() + d_block.nmsgs(d_port);
}

void inbox::add(pmt::pmt_t message) {
    if (message == d_wake)
        return;
    const pmt::pmt_t data = pmt::is_pair(message) ? pmt::cdr(message) : nullptr;
    const size_t items = data && pmt::is_uniform_vector(data) ? pmt::length(data) : 0;
    d_waiting.push_back(
        {std::move(message), items,
         d_timed ? std::chrono::steady_clock::now() : std::chrono::steady_clock::time_point()});
    d_waiting_items += items;
    if (d_max_backlog == 0 || d_waiting.size() <= d_max_backlog)
        return;
    d_waiting_items -= d_waiting.front().items;
    d_waiting.pop_front();
    count_drop(d_max_backlog);
}

void inbox::count_drop(size_t most) {
    if (d_dropped++ == 0)
        d_log->warn_once("behind", "the block is falling behind: with more than max_backlog=" +
                                       std::to_string(most) +
                                       " PDUs waiting, it drops the oldest; dropped_count() gives "
                                       "their number");
}

bool inbox::next_batch() {
    const std::lock_guard held(d_lock);
    while (pmt::pmt_t message = d_block.delete_head_nowait(d_port))
        add(std::move(message));
    for (size_t cost = 0, most = batch_items(); cost < most && !d_waiting.empty();) {
        const letter& next = d_batch.emplace_back(std::move(d_waiting.front()));
        d_waiting.pop_front();
        d_waiting_items -= next.items;
        cost += next.items + items_for_a_message;
    }
    d_in_hand = d_batch.size();
    return !d_batch.empty();
}

} // namespace gr::sdpolar
