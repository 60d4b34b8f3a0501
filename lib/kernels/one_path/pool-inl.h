// SPDX-License-Identifier: GPL-3.0-or-later
// The pruning of a long list. A threshold takes the place of a sorter, so paths stay in no order.
#if defined(SDPOLAR_ONE_PATH_POOL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_POOL_INL_H
#undef SDPOLAR_ONE_PATH_POOL_INL_H
#else
#define SDPOLAR_ONE_PATH_POOL_INL_H
#endif

#include "kernels/lanes-inl.h"
#include <algorithm>
#include <bit>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// A long list works on one path at a time, with up to eight of its positions in the lanes.
struct one_path_lanes {
    static constexpr hn::CappedTag<float, 8> df{};
    static constexpr hn::CappedTag<int32_t, 8> di{};
    using F = hn::Vec<hn::CappedTag<float, 8>>;
    using I = hn::Vec<hn::CappedTag<int32_t, 8>>;
    static constexpr size_t lanes = hn::MaxLanes(df);

    template <class D>
    static HWY_INLINE unsigned bits_of(D d, hn::Mask<D> mask) {
        uint8_t bits[8];
        hn::StoreMaskBits(d, mask, bits);
        return bits[0];
    }
};

/// Keeps the best L of the candidates offered. Among equals the earlier wins, so the result does
/// not depend on when the pool is thinned, nor on the width of a vector.
class candidate_pool : one_path_lanes {
public:
    /// The most that may be offered between two calls of make_room(), and a vector to spare.
    static constexpr size_t slack = 256 + 4 * 8;
    static constexpr size_t capacity(size_t list_size) { return 2 * list_size + slack; }

    // A metric is never negative, so its bits order as an integer's do.
    int32_t* keys;
    int32_t* tags;
    size_t list_size;
    size_t count = 0;
    int32_t bound = no_bound; ///< a candidate must be below it

    /// Takes the candidates in the lanes that `wanted` has a bit for.
    HWY_INLINE void offer(F metric, I tag, unsigned wanted = 0xFF) {
        const I key = hn::BitCast(di, metric);
        append(key, tag, bits_of(di, hn::Lt(key, hn::Set(di, bound))) & wanted);
    }

    HWY_INLINE void add(float metric, int32_t tag) {
        keys[count] = std::bit_cast<int32_t>(metric);
        tags[count++] = tag;
    }

    /// If the list is full already, a candidate must beat its worst.
    HWY_INLINE void close() {
        if (count == list_size)
            bound = extremes().second;
    }

    /// Thins the pool if it is full. Returns where the entry at `cursor`, or the next one, now is.
    HWY_INLINE size_t make_room(size_t cursor = 0) {
        return HWY_LIKELY(count <= 2 * list_size) ? cursor : thinned(list_size / 8, cursor);
    }

    HWY_INLINE void finish() {
        if (count > list_size)
            thinned(0, 0);
    }

private:
    static constexpr int32_t no_bound = 0x7F800000;

    alignas(32) static constexpr auto compressions = [] {
        std::array<std::array<int32_t, lanes>, 1 << lanes> table{};
        for (unsigned bits = 0; bits < table.size(); bits++)
            for (unsigned lane = 0, next = 0; lane < lanes; lane++)
                if (bits >> lane & 1)
                    table[bits][next++] = lane;
        return table;
    }();

    HWY_INLINE void append(I key, I tag, unsigned chosen) {
        const auto order = hn::IndicesFromVec(di, hn::Load(di, compressions[chosen].data()));
        hn::StoreU(hn::TableLookupLanes(key, order), di, keys + count);
        hn::StoreU(hn::TableLookupLanes(tag, order), di, tags + count);
        count += hwy::PopCount(chosen);
    }

    HWY_INLINE std::pair<int32_t, int32_t> extremes() {
        I low = hn::Set(di, keys[0]), high = low;
        hn::StoreU(low, di, keys + count);
        for (size_t i = 0; i < count; i += lanes) {
            low = hn::Min(low, hn::Load(di, keys + i));
            high = hn::Max(high, hn::Load(di, keys + i));
        }
        return {hn::GetLane(hn::MinOfLanes(di, low)), hn::GetLane(hn::MaxOfLanes(di, high))};
    }

    /// How many keys are `limit` or less. They must be followed by 32 that are not.
    HWY_INLINE size_t at_most(int32_t limit) const {
        const I above = hn::Set(di, limit + 1);
        const auto under = [&](size_t i) {
            return hn::VecFromMask(di, hn::Lt(hn::Load(di, keys + i), above));
        };
        I sum = hn::Zero(di);
        for (size_t i = 0; i < count; i += 4 * lanes)
            sum = hn::Sub(sum, hn::Add(hn::Add(under(i), under(i + lanes)),
                                       hn::Add(under(i + 2 * lanes), under(i + 3 * lanes))));
        return hn::GetLane(hn::SumOfLanes(di, sum));
    }

    /// Works on a copy, so that the caller's pool can stay in registers.
    HWY_INLINE size_t thinned(size_t surplus, size_t cursor) {
        candidate_pool copy = *this;
        cursor = copy.thin(surplus, cursor);
        *this = copy;
        return cursor;
    }

    /// Keeps the best L, and up to `surplus` more.
    HWY_NOINLINE size_t thin(size_t surplus, size_t cursor) {
        auto [low, high] = extremes();
        std::fill_n(keys + count, 32, no_bound);
        // Fewer than L keys are at most `low`, and enough are at most `high`.
        size_t too_few = 0, enough = count;
        low--;
        for (unsigned turn = 1; enough > list_size + surplus && high - low > 1; turn++) {
            const float wanted = list_size + (surplus + 1) * 0.5f - too_few;
            const float share = turn % 4 ? wanted / (enough - too_few) : 0.5f;
            const int32_t probe =
                low + std::clamp<int32_t>((high - low) * share, 1, high - low - 1);
            const size_t found = at_most(probe);
            const bool below = found < list_size;
            too_few = below ? found : too_few, enough = below ? enough : found;
            low = below ? probe : low, high = below ? high : probe;
        }
        for (size_t i = count; enough > list_size + surplus;)
            if (keys[--i] == high)
                keys[i] = no_bound, enough--;

        const size_t kept_before = std::count_if(
            keys, keys + cursor, [limit = high](int32_t key) { return key <= limit; });
        candidate_pool kept{keys, tags, list_size, 0, high + 1};
        for (size_t i = 0, end = count; i < end; i += lanes)
            kept.offer(hn::BitCast(df, hn::Load(di, kept.keys + i)), hn::Load(di, kept.tags + i));
        count = kept.count;
        bound = high;
        return kept_before;
    }

public:
    candidate_pool(int32_t* keys, int32_t* tags, size_t list_size, size_t count = 0,
                   int32_t bound = no_bound)
        : keys(keys), tags(tags), list_size(list_size), count(count), bound(bound) {}
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
