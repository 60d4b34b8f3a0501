// SPDX-License-Identifier: GPL-3.0-or-later
// Threads that last from one call to the next, and what a fork does to them.
#pragma once

#include <unistd.h>

#include <memory>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <vector>

namespace gr::sdpolar {

/// Up to so many threads, each started when it is first needed.
class crew {
public:
    explicit crew(size_t most) : d_most(most) {}

    /// Starts one more, if it may and the system lets it. `work` takes its number, from 1.
    template <class Work>
    void grow(Work work) {
        require_no_fork();
        if (d_threads.size() < d_most)
            try {
                d_threads.emplace_back(work, d_threads.size() + 1);
                d_process = getpid();
            } catch (const std::system_error&) {
                d_most = d_threads.size();
            }
    }

    size_t size() const { return d_threads.size(); }
    bool is_forked() const { return !d_threads.empty() && getpid() != d_process; }

    void require_no_fork() const {
        if (is_forked())
            throw std::runtime_error("a receiver with max_delay or threads cannot go on after a "
                                     "fork, which keeps none of its threads; make a new one");
    }

    void join() {
        for (std::thread& thread : d_threads)
            thread.join();
    }

private:
    size_t d_most;
    std::vector<std::thread> d_threads;
    pid_t d_process = 0;
};

/// A forked child could neither join the threads, nor destroy what they were waiting on.
struct delete_unless_forked {
    void operator()(auto* owner) const {
        if (!owner->threads.is_forked())
            delete owner;
    }
};

/// Holds something that has a crew named `threads`.
template <class T>
using crewed = std::unique_ptr<T, delete_unless_forked>;

} // namespace gr::sdpolar
