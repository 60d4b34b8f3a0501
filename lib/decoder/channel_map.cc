// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_map.h"

#include "code/footprint.h"

#include <algorithm>

namespace gr::sdpolar {

channel_map::channel_map(const code& description) : sent_length(description.sent.size()) {
    constexpr uint16_t absent = 0xFFFF;
    sources.assign(description.n, absent);
    std::vector<uint16_t> places;
    places.reserve(sent_length);
    length = 0;
    for (const uint32_t position : description.sent) {
        if (sources[position] == absent)
            sources[position] = length++;
        places.push_back(sources[position]);
    }
    std::ranges::replace(sources, absent, uint16_t(length));
    for (const uint32_t position : description.shortened)
        sources[position] = length + 1;
    stride = (length + 2 + 31) / 32 * 32;
    for (size_t i = 0, quarter = description.n / 4; i < quarter && quarters_adjoin; i++) {
        const unsigned first = sources[i];
        quarters_adjoin &= first % 4 == 0 && sources[i + 2 * quarter] == first + 1 &&
                           sources[i + quarter] == first + 2 &&
                           sources[i + 3 * quarter] == first + 3;
    }
    bit_reversed = sources[0] == 0;
    for (size_t i = 1, n = description.n; i < n && bit_reversed; i++)
        bit_reversed &= sources[i] == sources[i / 2] / 2 + i % 2 * n / 2;

    d_first = description.sent[0];
    for (size_t i = 0; i < description.n && in_order; i++)
        in_order &= sources[i] == (i < d_first            ? length
                                   : i - d_first < length ? i - d_first
                                                          : length + 1);

    for (const uint8_t flipped : description.scrambling)
        signs.push_back(flipped ? -1 : 1);
    if (length < sent_length) {
        for (size_t i = 0; i < sent_length; i++)
            d_circular &= places[i] == i % length;
        d_repeats = std::move(places);
        d_repeat_signs.swap(signs);
        d_repeat_signs.resize(sent_length, 1);
    } else if (!signs.empty()) {
        signs.resize(stride, 1);
    }
}

size_t channel_map::table_bytes() const {
    return heap_bytes(sources, signs, d_repeats, d_repeat_signs);
}

const float* channel_map::fold(const float* soft, float* spare) const {
    if (d_repeats.empty())
        return soft;
    std::fill_n(spare, length, 0.0f);
    const auto copy = [=, sign = d_repeat_signs.data()](size_t i) {
        const float value = soft[i] * sign[i];
        return value == value ? value : 0.0f; // an erased copy adds nothing
    };
    if (d_circular) {
        for (size_t start = 0; start < sent_length; start += length)
            for (size_t i = 0, count = std::min(length, sent_length - start); i < count; i++)
                spare[i] += copy(start + i);
    } else {
        for (size_t i = 0; i < sent_length; i++)
            spare[d_repeats[i]] += copy(i);
    }
    return spare;
}

void channel_map::gather(const uint8_t* quantised, uint8_t* ordered) const {
    if (in_order) {
        ordered = std::copy_n(quantised, length, std::fill_n(ordered, d_first, quantised[length]));
        std::fill_n(ordered, sources.size() - d_first - length, quantised[length + 1]);
        return;
    }
    const uint16_t* source = sources.data();
    for (size_t i = 0, n = sources.size(); i < n; i += 8)
#pragma GCC unroll 8
        for (size_t j = 0; j < 8; j++)
            ordered[i + j] = quantised[source[i + j]];
}

} // namespace gr::sdpolar
