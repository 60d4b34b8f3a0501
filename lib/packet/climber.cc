// SPDX-License-Identifier: GPL-3.0-or-later
#include "climber.h"

#include <algorithm>

#ifdef __linux__
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

namespace gr::sdpolar {

namespace {

using seconds = std::chrono::duration<double>;

moment now() {
    return std::chrono::steady_clock::now();
}

/// On a busy core, a tenth of the share of another thread. Less would be slow to let go of a lock.
void lower_priority() {
#ifdef __linux__
    const id_t thread = syscall(SYS_gettid);
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + 10);
#endif
}

} // namespace

moment deadline_for(moment arrival, double max_delay) {
    return arrival +
           std::chrono::duration_cast<moment::duration>(seconds(0.9 * std::min(max_delay, 1e6)));
}

climb::climb(const frame_run& frame, size_t end_pass, moment deadline)
    : result(frame), d_soft(frame.soft, frame.soft + frame.how->frame->coded_length),
      d_deadline(deadline), d_end_pass(std::min(end_pass, frame.how->segment->list_sizes.size())),
      d_next_pass(frame.how->segment->short_passes) {}

climber::~climber() {
    {
        const std::lock_guard held(d_lock);
        d_closing = true;
    }
    d_added.notify_all();
    threads.join();
}

void climber::add(std::shared_ptr<climb> it) {
    const std::lock_guard held(d_lock);
    threads.grow([this](size_t) { work(); });
    enqueue(std::move(it));
    d_added.notify_one();
}

void climber::enqueue(std::shared_ptr<climb> it) {
    auto& queue = d_waiting[it->result.how.segment->list_sizes[it->d_next_pass]];
    while (!queue.empty() && queue.front()->d_over)
        queue.pop_front();
    queue.push_back(std::move(it));
}

bool climber::is_over(climb& it, bool at_once) {
    if (!it.d_over && (at_once || now() >= it.d_deadline)) {
        const std::lock_guard held(d_lock);
        it.d_over = true;
    }
    return it.d_over;
}

void climber::wait() {
    std::unique_lock held(d_lock);
    d_ended.wait_for(held, std::chrono::milliseconds(1));
}

std::shared_ptr<climb> climber::take_next() {
    auto& queue = d_waiting.begin()->second;
    std::shared_ptr<climb> taken = std::move(queue.back());
    queue.pop_back();
    if (queue.empty())
        d_waiting.erase(d_waiting.begin());
    return taken;
}

bool climber::try_rung(climb& it, held_frames& result) {
    const stop_request stop = [&] { return d_closing || it.d_over || now() >= it.d_deadline; };
    run_decoder decoding;
    decoding.stop = &stop;
    try {
        result = it.result;
        decoding.climb(result.run(it.d_soft.data()), it.d_next_pass);
        return true;
    } catch (const std::exception&) { // a stop, or no memory for so long a list
        return false;
    }
}

void climber::work() {
    lower_priority();
    std::unique_lock held(d_lock);
    while (d_added.wait(held, [&] { return d_closing || !d_waiting.empty(); }), !d_closing) {
        const std::shared_ptr<climb> it = take_next();
        if (it->d_over)
            continue;
        const segment_decoder& segment = *it->result.how.segment;
        const double positions = double(segment.n) * segment.list_sizes[it->d_next_pass] *
                                 it->result.run().open_codewords();
        const moment start = now();
        bool climbed = false;
        if (seconds(it->d_deadline - start).count() > positions * d_seconds_a_position) {
            held_frames result(it->result.how, 0);
            held.unlock();
            climbed = try_rung(*it, result);
            held.lock();
            climbed = climbed && !it->d_over;
            double each = seconds(now() - start).count() / positions;
            if (d_seconds_a_position)
                each = std::min(each, 1.1 * d_seconds_a_position);
            // A rung that was cut off would have taken longer still.
            d_seconds_a_position = climbed ? each : std::max(each, d_seconds_a_position);
            if (climbed) {
                it->result = std::move(result);
                it->d_next_pass++;
            }
        } else if (d_waiting.empty()) {
            d_seconds_a_position *= 0.98; // or one slow moment could rule out every rung for ever
        }
        if (climbed && it->d_next_pass < it->d_end_pass && it->result.run().open_codewords() > 0) {
            enqueue(it);
        } else {
            it->d_over = true;
            d_ended.notify_all();
        }
    }
}

} // namespace gr::sdpolar
