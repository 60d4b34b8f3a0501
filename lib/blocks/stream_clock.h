// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "time_tag.h"

#include <gnuradio/tags.h>

#include <algorithm>
#include <deque>

namespace gr::sdpolar {

/// A stream's `rx_time` and `rx_rate` tags, for as long as a burst may need them.
class stream_clock {
public:
    /// A `sample_rate` other than zero overrules the tags.
    explicit stream_clock(double sample_rate) : d_given_rate(sample_rate), d_rate(sample_rate) {}

    /// Returns false for one of its two tags with a value that makes no sense.
    bool note(const tag_t& tag) {
        if (tag.key == d_time_key) {
            const auto time = time_tag::read(tag.value);
            if (time)
                d_marks.push_back({int64_t(tag.offset), *time, d_rate});
            return bool(time);
        }
        if (tag.key != d_rate_key || d_given_rate)
            return true;
        const double rate = pmt::is_uint64(tag.value)   ? pmt::to_uint64(tag.value)
                            : pmt::is_number(tag.value) ? pmt::to_complex(tag.value).real()
                                                        : 0;
        if (!(rate > 1e-3 && rate < 1e15))
            return false;
        d_rate = rate;
        if (!d_marks.empty()) {
            if (d_marks.back().rate == 0)
                d_marks.back().rate = rate;
            d_marks.push_back({int64_t(tag.offset), *time_of(tag.offset), rate});
        }
        return true;
    }

    /// By the last tags up to `ahead` samples later.
    std::optional<time_tag> time_of(int64_t index, int64_t ahead = 0) const {
        const auto after = std::ranges::upper_bound(d_marks, index + ahead, {}, &mark::index);
        if (after == d_marks.begin() || after[-1].rate == 0)
            return {};
        return after[-1].time.after((index - after[-1].index) / after[-1].rate);
    }

    bool lacks_rate() const { return !d_marks.empty() && d_rate == 0; }

    void forget_before(int64_t index) {
        while (d_marks.size() > 1 && d_marks[1].index <= index)
            d_marks.pop_front();
    }

private:
    struct mark {
        int64_t index;
        time_tag time;
        double rate;
    };

    const pmt::pmt_t d_time_key = pmt::intern("rx_time"), d_rate_key = pmt::intern("rx_rate");
    const double d_given_rate;
    double d_rate;
    std::deque<mark> d_marks;
};

} // namespace gr::sdpolar
