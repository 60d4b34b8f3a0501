// SPDX-License-Identifier: GPL-3.0-or-later
// Sorts each lane of several vectors.
#if defined(SDPOLAR_ONE_PATH_NETWORK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_NETWORK_INL_H
#undef SDPOLAR_ONE_PATH_NETWORK_INL_H
#else
#define SDPOLAR_ONE_PATH_NETWORK_INL_H
#endif

#include "blocks-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE::one_path {

constexpr size_t comparators_for(size_t size) {
    const size_t k = std::countr_zero(size);
    return (k * k - k + 4) * size / 4 - 1;
}

/// Batcher's odd-even merge sort. The network for each smaller size is a prefix of it.
inline constexpr auto comparators = [] {
    std::array<std::array<uint8_t, 2>, comparators_for(256)> made{};
    size_t next = 0;
    for (unsigned end = 2; end <= 256; end += 2)
        for (unsigned half = 1; end % (2 * half) == 0; half *= 2)
            for (unsigned gap = half; gap > 0; gap /= 2)
                for (unsigned i = end - 2 * half; i + gap < end; i++)
                    if (gap == half || i & gap)
                        made[next++] = {uint8_t(i), uint8_t(i + gap)};
    return made;
}();

HWY_INLINE void order(I& a, I& b) {
    const I least = hn::Min(a, b);
    b = hn::Max(a, b);
    a = least;
}

template <size_t... Step>
HWY_INLINE void sort(I* values, std::index_sequence<Step...>) {
    (order(values[comparators[Step][0]], values[comparators[Step][1]]), ...);
}

} // namespace gr::sdpolar::HWY_NAMESPACE::one_path
HWY_AFTER_NAMESPACE();
#endif
