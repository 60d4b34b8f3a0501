// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/crew.h"

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

namespace gr::sdpolar::modem {

/// Runs tasks, oldest first, on so many threads, of which its owner's may be one. A task is given
/// its thread's number, where the owner's is 0, and must not throw.
class work_queue {
public:
    using task = std::function<void(unsigned thread)>;

    work_queue(unsigned workers, bool owner_is_one)
        : threads(workers - owner_is_one), d_owner_is_one(owner_is_one) {}

    /// Waits for the tasks that have begun, and drops the rest.
    ~work_queue() {
        {
            const std::lock_guard held(d_lock);
            d_closing = true;
        }
        d_added.notify_all();
        threads.join();
    }

    /// The owner helps once more tasks wait than would keep the other threads busy.
    void add(task it) {
        threads.grow([this](size_t number) { serve(number); });
        std::unique_lock held(d_lock);
        d_tasks.push_back(std::move(it));
        d_added.notify_one();
        if (owner_works() && d_tasks.size() > 2 * threads.size())
            run_first(held, 0);
    }

    /// Runs a waiting task, or else returns when one ends, or after a millisecond.
    void help() {
        threads.require_no_fork();
        std::unique_lock held(d_lock);
        if (d_tasks.empty() || !owner_works())
            d_ended.wait_for(held, std::chrono::milliseconds(1));
        else
            run_first(held, 0);
    }

    crew threads;

private:
    bool owner_works() const { return d_owner_is_one || threads.size() == 0; }

    void serve(unsigned thread) {
        std::unique_lock held(d_lock);
        while (d_added.wait(held, [&] { return d_closing || !d_tasks.empty(); }), !d_closing) {
            run_first(held, thread);
            d_ended.notify_one();
        }
    }

    void run_first(std::unique_lock<std::mutex>& held, unsigned thread) {
        const task it = std::move(d_tasks.front());
        d_tasks.pop_front();
        held.unlock();
        it(thread);
        held.lock();
    }

    const bool d_owner_is_one;
    std::mutex d_lock;
    std::condition_variable d_added, d_ended;
    std::deque<task> d_tasks;
    bool d_closing = false;
};

} // namespace gr::sdpolar::modem
