// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "outlet.h"

#include <chrono>
#include <cmath>
#include <optional>
#include <thread>
#include <utility>

namespace gr::sdpolar {

/// Keeps a large output buffer nearly empty unless its consumer is fast.
///
/// A smaller buffer would do for a slow link, but it would slow a fast one, and GNU Radio's tagged
/// blocks stop at a packet that is larger than the buffer before them.
class pacer {
public:
    using clock = std::chrono::steady_clock;

    /// Packets may start until the buffer holds `least` items, or what a reader needs for one call.
    pacer(const outlet& port, size_t least) : d_port(port), d_least(least) {
        const auto stream = port.stream();
        for (size_t i = 0; i < stream->nreaders(); i++) {
            const auto reader = stream->reader(i)->link();
            const double needed = reader->output_multiple() / reader->relative_rate();
            d_least = std::max(d_least, 2 * (needed + reader->history()));
        }
    }

    /// The items that may be added. It waits a moment for there to be any.
    size_t room() {
        using namespace std::chrono_literals;
        // The scheduler waits only for a full buffer, and cannot be told of this limit.
        for (auto pause = 20us; pause < 20ms && !asked_to_stop(); pause *= 2) {
            if (const size_t items = room_now())
                return items;
            std::this_thread::sleep_for(pause);
        }
        return 0;
    }

private:
    size_t room_now() {
        const auto stream = d_port.stream();
        const size_t space = free_space(*stream), queued = stream->bufsize() - 1 - space;
        const uint64_t read = stream->nitems_written() - queued;
        const auto now = clock::now();
        const std::chrono::duration<double> passed = now - std::exchange(d_looked, now);
        d_per_second = d_per_second * std::exp(-passed.count()) + (read - d_read.value_or(read));
        d_read = read;
        // The scheduler sees that a reader has ended only once the buffer is full.
        const double limit = std::max(d_least, d_per_second * queued_seconds);
        return stream->done() ? space : std::clamp<double>(limit - queued, 0, space);
    }

    static constexpr double queued_seconds = 1.0 / 64;

    const outlet& d_port;
    double d_least;
    double d_per_second = 0; ///< the items read in about the last second
    std::optional<uint64_t> d_read;
    clock::time_point d_looked = clock::now();
};

} // namespace gr::sdpolar
