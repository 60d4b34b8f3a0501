// SPDX-License-Identifier: GPL-3.0-or-later
// The pruning of a long list. A threshold takes the place of a sorter, so paths stay in no order.
#if defined(SDPOLAR_ONE_PATH_POOL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_POOL_INL_H
#undef SDPOLAR_ONE_PATH_POOL_INL_H
#else
#define SDPOLAR_ONE_PATH_POOL_INL_H
#endif

#include "blocks-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE::one_path {

/// A key is a metric's bits, which order as an integer's do, since it is never negative. A tag has
/// the parent in its low bits, then a mark, and in its high half the leaf's decision.
struct candidates {
    I key, tag;
};
inline constexpr int32_t mark = 0x8000;

/// Keeps the best L candidates of a leaf. Among equals the earlier wins.
///
/// They come in rounds: each that entered in the last round offers successors, which are no better
/// than itself. So one that stays out takes no survivor with it.
class candidate_pool {
public:
    /// A round starts with up to 3 L, of which 1.25 L at most have two successors that enter.
    candidate_pool(size_t list_size, arena& memory)
        : list_size(list_size), keys(memory.claim(6 * list_size)),
          tags(memory.claim(6 * list_size)) {}

    const size_t list_size;
    int32_t *const keys, *const tags;
    size_t count = 1;

    /// Starts from the best child of each path, which the leaf has put in `keys` and `tags`.
    HWY_NOINLINE void open() {
        store(all(keys[0]), keys + count);
        I low = load(keys), high = low;
        for (size_t i = lanes; i < count; i += lanes) {
            low = hn::Min(low, load(keys + i));
            high = hn::Max(high, load(keys + i));
        }
        d_best = hn::GetLane(hn::MinOfLanes(di, low));
        d_bound = count < list_size ? unbounded : hn::GetLane(hn::MaxOfLanes(di, high));
        d_alive = count;
        d_fresh = 0;
    }

    /// offer(candidates, read) returns an array of successors, where read(row) has each parent's
    /// entry. Returns whether any entered.
    template <bool First, class Offer>
    HWY_INLINE bool round(Offer offer) {
        const size_t end = count, parents = list_size - 1;
        const I limit = all(d_bound);
        writer out{keys, tags, end};
        const auto part = [&](size_t at) SDPOLAR_INLINE {
            return offer(candidates{load(out.keys + at), load(out.tags + at)},
                         [&](const int32_t* row) SDPOLAR_INLINE {
                             return First ? load(row + at) : gather(row, out.tags + at, parents);
                         });
        };
        // In eights whatever the vector, so that the order is the same on every instruction set.
        for (size_t i = d_fresh; i < end; i += max_lanes) {
            const unsigned fresh = (1 << std::min(end - i, max_lanes)) - 1;
            const auto low = part(i), high = lanes < max_lanes ? part(i + lanes) : low;
            const auto add = [&](size_t j) SDPOLAR_INLINE {
                out.add(low[j], bits_of(hn::Lt(low[j].key, limit)) & fresh);
                if constexpr (lanes < max_lanes)
                    out.add(high[j], bits_of(hn::Lt(high[j].key, limit)) & fresh >> lanes);
            };
            add(0);
            if constexpr (low.size() > 1)
                add(1);
        }
        d_fresh = end;
        count = out.count;
        d_alive += count - end;
        if (d_alive > list_size + list_size / 4 || count > 3 * list_size)
            make_room();
        return count > d_fresh;
    }

    /// Leaves the survivors in `keys` and `tags`.
    HWY_NOINLINE void close() {
        tighten(0);
        drop_ties(list_size);
        sweep();
    }

private:
    static constexpr int32_t unbounded = 0x7F800000;

    struct writer {
        int32_t *keys, *tags;
        size_t count;

        /// Stores the chosen lanes side by side, and anything in the rest of a vector.
        HWY_INLINE void add(candidates it, unsigned chosen) {
            const auto order = hn::IndicesFromVec(di, load(orders[chosen].data()));
            store(hn::TableLookupLanes(it.key, order), keys + count);
            store(hn::TableLookupLanes(it.tag, order), tags + count);
            count += hwy::PopCount(chosen);
        }
    };

    // Highway's Compress copies its table on every call.
    alignas(32) static constexpr auto orders = [] {
        std::array<std::array<int32_t, lanes>, 1 << lanes> table{};
        for (unsigned bits = 0; bits < table.size(); bits++)
            for (unsigned lane = 0, next = 0; lane < lanes; lane++)
                if (bits >> lane & 1)
                    table[bits][next++] = lane;
        return table;
    }();

    HWY_NOINLINE void make_room() {
        tighten(list_size / 8);
        if (count > 3 * list_size) {
            drop_ties(list_size + list_size / 8);
            d_fresh =
                std::count_if(keys, keys + d_fresh, [&](int32_t key) { return key <= d_bound; });
            sweep();
        }
    }

    /// Drops the latest of the candidates at the bound, until no more than `most` are alive.
    HWY_INLINE void drop_ties(size_t most) {
        const I bound = all(d_bound);
        for (size_t i = count / lanes * lanes; d_alive > most; i -= lanes)
            for (unsigned ties = bits_of(hn::Eq(load(keys + i), bound)); ties && d_alive > most;
                 d_alive--) {
                const unsigned last = std::bit_width(ties) - 1;
                keys[i + last] = INT32_MAX;
                ties ^= 1 << last;
            }
    }

    /// Removes the candidates that are beyond the bound.
    HWY_INLINE void sweep() {
        if (d_alive == count)
            return;
        const I above = all(d_bound + 1);
        writer out{keys, tags, 0};
        for (size_t i = 0, end = count; i < end; i += lanes) {
            const candidates it{load(out.keys + i), load(out.tags + i)};
            out.add(it, bits_of(hn::Lt(it.key, above)));
        }
        count = out.count;
    }

    HWY_INLINE size_t at_most(int32_t limit) const {
        const I above = all(limit + 1);
        const auto under = [&](size_t i) {
            return hn::VecFromMask(di, hn::Lt(load(keys + i), above));
        };
        I sum = hn::Zero(di);
        for (size_t i = 0; i < count; i += 4 * lanes)
            sum = hn::Sub(sum, hn::Add(hn::Add(under(i), under(i + lanes)),
                                       hn::Add(under(i + 2 * lanes), under(i + 3 * lanes))));
        return hn::GetLane(hn::SumOfLanes(di, sum));
    }

    /// Lowers the bound until it admits L candidates, and but for ties up to `surplus` more. Also
    /// pads the keys, for the loops that go by whole vectors.
    HWY_NOINLINE void tighten(size_t surplus) {
        std::fill_n(keys + count, 4 * lanes, INT32_MAX);
        if (d_alive <= list_size + surplus)
            return;
        if (d_bound == unbounded)
            d_bound = *std::max_element(keys, keys + count);
        const int32_t least = list_size, most = least + surplus;
        // Fewer than L keys are at most `low`, and enough are at most `high`.
        int32_t low = d_best - 1, high = d_bound;
        int32_t too_few = 0, enough = d_alive;
        int64_t& spacing = d_spacing[surplus > 0];
        for (int turn = 1; enough > most && high - low > 1; turn++) {
            const int64_t span = high - low, twice_excess = 2 * enough - least - most - 1;
            // Until a probe finds too few, `low` is far off, and the last leaf is a better guide.
            const int64_t guess = too_few || turn > 4
                                      ? span * twice_excess / (2 * (enough - too_few))
                                      : turn * spacing * twice_excess / 8192;
            const int64_t step = turn > 6 && turn % 2 ? span / 2 : guess;
            const int32_t probe = high - std::clamp<int64_t>(step, 1, span - 1);
            const int32_t found = at_most(probe);
            const bool below = found < least;
            too_few = below ? found : too_few, enough = below ? enough : found;
            low = below ? probe : low, high = below ? high : probe;
        }
        if (const int32_t dropped = d_alive - enough; dropped > 2)
            spacing = int64_t(d_bound - high) * 4096 / dropped;
        d_bound = high;
        d_alive = enough;
    }

    int64_t d_spacing[2] = {}; ///< of 4096 keys, in the last exact search and the last rough one
    int32_t d_best = 0;
    int32_t d_bound = 0; ///< a candidate stays if it is no worse, and enters if it is better
    size_t d_alive = 0;  ///< how many are within it
    size_t d_fresh = 0;  ///< where those of the last round start
};

} // namespace gr::sdpolar::HWY_NAMESPACE::one_path
HWY_AFTER_NAMESPACE();
#endif
