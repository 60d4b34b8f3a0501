// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/decoder.h>

namespace gr::sdpolar {

/// Counts one thread's work, and now and then asks whether to stop. It looks at no clock.
class work_meter {
public:
    explicit work_meter(const stop_request* stop) : d_stop(stop) {}

    /// Takes the paths times the positions that were worked on. It may throw `stopped`.
    void spend(size_t path_positions) {
        if ((d_spent += path_positions) >= between_requests) [[unlikely]]
            ask();
    }

private:
    static constexpr size_t between_requests = 1 << 20;

    [[gnu::noinline]] void ask() {
        d_spent = 0;
        if (d_stop && (*d_stop)())
            throw stopped();
    }

    const stop_request* const d_stop;
    size_t d_spent = 0;
};

} // namespace gr::sdpolar
