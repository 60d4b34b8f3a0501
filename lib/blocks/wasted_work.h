// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fault_log.h"
#include "packet/frame_decoder.h"

namespace gr::sdpolar {

/// Notices a block that spends most of its time on long lists that fail. It counts paths times
/// positions, each of which takes about a nanosecond, and so needs no clock.
class wasted_work {
public:
    /// Work of any other kind, in the same unit.
    void add(double positions) { d_all += positions; }

    /// Takes a run of one frame.
    void add(const frame_run& frame, fault_log& log) {
        const segment_decoder& segment = *frame.how->segment;
        for (const frame_status& it : std::span(frame.status, frame.how->frame->segments))
            for (const double list_size : std::span(segment.list_sizes).first(it.passes)) {
                d_all += list_size * segment.n;
                d_wasted += !it.crc_ok && list_size > 32 ? list_size * segment.n : 0;
            }
        if (d_all < period)
            return;
        if (2 * d_wasted > d_all)
            log.warn_once("wasted",
                          "most of this block's time goes into long lists that fail, so on a live "
                          "link it may fall behind; set max_delay, such as max_delay=0.1, and it "
                          "tries them only in time that is left over");
        d_all = d_wasted = 0;
    }

private:
    static constexpr double period = 1 << 27;
    double d_all = 0, d_wasted = 0;
};

} // namespace gr::sdpolar
