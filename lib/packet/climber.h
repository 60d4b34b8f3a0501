// SPDX-License-Identifier: GPL-3.0-or-later
// Long lists in the time that is left over.
#pragma once

#include "crew.h"
#include "frame_decoder.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

namespace gr::sdpolar {

using moment = std::chrono::steady_clock::time_point;

/// When to give up on a packet that arrived then. A tenth is left for handing it on.
moment deadline_for(moment arrival, double max_delay);

/// A frame that the short lists failed, on its way up the ladder.
class climb {
public:
    /// Takes a run of one frame, which has had the short passes.
    climb(const frame_run& frame, size_t end_pass, moment deadline);

    /// These are settled once climber::is_over has said so.
    held_frames result;
    /// Whether it failed with longer lists left untried.
    bool cut_short() const { return !result.passed() && d_next_pass < d_end_pass; }

private:
    friend class climber;

    const std::vector<float> d_soft;
    const moment d_deadline;
    const size_t d_end_pass;
    size_t d_next_pass;
    std::atomic<bool> d_over = false;
};

/// Runs climbs a rung at a time, on threads of a low priority. The shortest list goes first, and of
/// those the newest: when there is too little time for all, the oldest would be cut off halfway.
///
/// Their owner never waits for a rung: at a climb's deadline it takes the result that there is. So
/// however these threads are starved, nothing is late.
class climber {
public:
    explicit climber(unsigned most_threads) : threads(most_threads) {}
    ~climber();

    void add(std::shared_ptr<climb> it);

    /// Whether its result is final. It is made so at its deadline, or `at_once`.
    bool is_over(climb& it, bool at_once = false);

    /// Returns when a climb ends, or after a millisecond.
    void wait();

    crew threads;

private:
    void work();
    void enqueue(std::shared_ptr<climb> it);
    std::shared_ptr<climb> take_next();
    /// Returns false if the climb was ended meanwhile.
    bool try_rung(climb& it, held_frames& result);

    std::mutex d_lock;
    std::condition_variable d_added, d_ended;
    std::map<unsigned, std::deque<std::shared_ptr<climb>>> d_waiting; ///< by list; none is empty
    double d_seconds_a_position = 0; ///< of one path, lately; it errs on the low side
    std::atomic<bool> d_closing = false;
};

} // namespace gr::sdpolar
