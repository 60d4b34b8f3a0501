// SPDX-License-Identifier: GPL-3.0-or-later
// The recent part of a stream, by sample index.
#pragma once

#include "constellation.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <span>

namespace gr::sdpolar::modem {

/// It is kept in pages, so a long burst takes only its own memory, and only while it lasts. A copy
/// shares the pages, and another thread may read it while this one grows.
class history {
public:
    int64_t end() const { return d_end; }

    /// A sample that is NaN, or too large to add to others, counts as silence. So does one whose
    /// products would be denormal, and many times slower.
    void append(std::span<const sample> samples) {
        while (!samples.empty()) {
            const size_t place = d_end % page, count = std::min(samples.size(), page - place);
            if (place == 0)
                d_pages.emplace_back(new sample[page]);
            const float* from = reinterpret_cast<const float*>(samples.data());
            std::transform(from, from + 2 * count, reinterpret_cast<float*>(&d_pages.back()[place]),
                           [](float value) {
                               const float size = std::abs(value);
                               return (size > 1e-32f) & (size < 1e34f) ? value : 0.0f;
                           });
            samples = samples.subspan(count);
            d_end += count;
        }
    }

    void forget_before(int64_t index) {
        for (; d_first + int64_t(page) < std::min(index, d_end); d_first += page)
            d_pages.pop_front();
    }

    /// Reads as if the stream ended at `limit`. Beyond its ends it repeats the nearest sample, so
    /// that a DC offset makes no step there. The result is in `room` unless one page has it all.
    const sample* read(int64_t first, std::span<sample> room, int64_t limit) const {
        const int64_t last = std::min(limit, d_end) - 1;
        for (std::span out = room; !out.empty();) {
            const int64_t index = std::clamp(first, d_first, last);
            const sample* from = &d_pages[(index - d_first) / page][index % page];
            size_t count = 1;
            if (index == first)
                count =
                    std::min({out.size(), size_t(page - index % page), size_t(last + 1 - index)});
            if (count == room.size())
                return from;
            std::copy_n(from, count, out.begin());
            out = out.subspan(count);
            first += count;
        }
        return room.data();
    }

private:
    static constexpr size_t page = 1 << 12;

    std::deque<std::shared_ptr<sample[]>> d_pages;
    int64_t d_first = 0, d_end = 0;
};

/// A history up to a sample. What is done with it cannot depend on how much more has arrived.
struct stream_view {
    const history& samples;
    int64_t limit;
};

} // namespace gr::sdpolar::modem
