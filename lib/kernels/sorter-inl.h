// SPDX-License-Identifier: GPL-3.0-or-later
// The list of paths, and the bitonic networks that prune it.
#if defined(SDPOLAR_SORTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_SORTER_INL_H
#undef SDPOLAR_SORTER_INL_H
#else
#define SDPOLAR_SORTER_INL_H
#endif

#include "keyed_sorter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Metrics with a tag each, which follows its metric through the network.
template <class K>
struct bitonic {
    SDPOLAR_USING_LANES(K);
    row key, tag;

    /// Each tag is the path's origin, plus `Mark`.
    template <uint8_t Mark>
    static HWY_INLINE bitonic of(const row& metric) {
        const row slots = K::identity();
        return {metric, K::each([&](unsigned p) { return hn::Or(slots[p], K::bytes(Mark)); })};
    }

    HWY_INLINE void read(row& metrics, row& tags) const { metrics = key, tags = tag; }

    /// Keeps the better half of these, which ascend, and the rivals, which descend.
    HWY_INLINE void merge(const bitonic& rivals) {
        const row lower = K::each([&](unsigned p) { return hn::Min(key[p], rivals.key[p]); });
        tag = K::each([&](unsigned p) {
            return hn::IfThenElse(hn::Eq(lower[p], key[p]), tag[p], rivals.tag[p]);
        });
        key = lower;
        merge();
    }

    /// Compares each path p with path p ^ Flip. Ties stay where they are.
    template <unsigned Flip, bool Descending>
    HWY_INLINE void exchange() {
        constexpr unsigned slot_flip = Flip % K::width, plane_flip = Flip / K::width;
        constexpr unsigned top = std::bit_floor(Flip);
        const row keys = key, tags = tag;
#pragma GCC unroll 8
        for (unsigned p = 0; p < K::planes; p++) {
            const V other = K::template partner<slot_flip>(keys[p ^ plane_flip]);
            const V low = hn::Min(keys[p], other), high = hn::Max(keys[p], other);
            const V first = Descending ? high : low, second = Descending ? low : high;
            if constexpr (plane_flip == 0)
                key[p] = hn::IfVecThenElse(K::template slots_with<top>(), second, first);
            else
                key[p] = p & top / K::width ? second : first;
            tag[p] = hn::IfThenElse(hn::Eq(key[p], keys[p]), tags[p],
                                    K::template partner<slot_flip>(tags[p ^ plane_flip]));
        }
    }

    /// Sorts runs of 2 * Half that rise and then fall.
    template <unsigned Half = K::list_size / 2, bool Descending = false>
    HWY_INLINE void merge() {
        if constexpr (Half > 0) {
            exchange<Half, Descending>();
            merge<Half / 2, Descending>();
        }
    }

    template <bool Descending>
    HWY_INLINE void sort() {
        // So many planes do not fit the registers anyway, and their network is slow to compile.
        if constexpr (K::planes >= 4)
            sort_in_one_place<Descending>();
        else
            sort_runs<Descending, K::list_size>();
    }

private:
    template <bool Descending, unsigned Run>
    HWY_INLINE void sort_runs() {
        if constexpr (Run > 1) {
            sort_runs<Descending, Run / 2>();
            exchange<Run - 1, Descending>();
            merge<Run / 4, Descending>();
        }
    }

    template <bool Descending>
    HWY_NOINLINE HWY_FLATTEN void sort_in_one_place() {
        bitonic copy = *this;
        copy.sort_runs<Descending, K::list_size>();
        *this = copy;
    }
};

/// A running total of each frame's metrics.
template <class K>
struct frame_totals {
    SDPOLAR_USING_LANES(K);
    V low, high;

    HWY_INLINE void clear() { low = high = K::zero(); }
    HWY_INLINE void add(V more) { math::accumulate(low, high, more); }
};

/// The surviving paths of every frame.
template <class K, class Totals = frame_totals<K>>
struct path_list {
    SDPOLAR_USING_LANES(K);

    using network = std::conditional_t<sizeof(typename K::value) == 1 && K::list_size >= 4,
                                       keyed_bitonic<K>, bitonic<K>>;

    row metric;  ///< less that of the frame's best path, so that eight bits can hold it
    row origin;  ///< where each path was when the current node began
    Totals base; ///< all that has been taken off the metrics

    /// One path is alive. The others are copies of it that any candidate beats.
    HWY_INLINE void start() {
        const V slot = K::template indices<(K::width - 1) * sizeof(typename K::value), 0>();
        metric = K::same(math::worst());
        metric[0] = hn::IfThenZeroElse(hn::Eq(slot, K::zero()), metric[0]);
        origin = K::identity();
        base.clear();
    }

    /// The smallest of each frame's values, in all of its lanes.
    static HWY_INLINE V smallest(const row& values) {
        V low = values[0];
        for (unsigned p = 1; p < K::planes; p++)
            low = hn::Min(low, values[p]);
        return smallest_of_slots<K::width / 2>(low);
    }

    HWY_INLINE void rebase(V best) {
        metric = K::each([&](unsigned p) { return math::minus(metric[p], best); });
        base.add(best);
    }

    /// Begins a node: puts the paths in order of their metrics. Returns what it took off them.
    HWY_INLINE V sort() {
        network paths = network::template of<0>(metric);
        paths.template sort<false>();
        paths.read(metric, origin);
        const V best = K::template from_slot<0>(metric[0]);
        rebase(best);
        return best;
    }

    /// Whether any frame would gain from prune(candidate).
    HWY_INLINE bool would_take(const row& candidate) const {
        V best = candidate[0];
        for (unsigned p = 1; p < K::planes; p++)
            best = hn::Min(best, candidate[p]);
        const V last = K::template from_slot<K::width - 1>(metric[K::planes - 1]);
        return !hn::AllTrue(typename K::D(), hn::Eq(hn::Min(best, last), last));
    }

    struct selection {
        row from;  ///< the slot of the survivor or candidate that each path now is
        row taken; ///< all ones for a candidate
    };

    /// The paper's BS_L: keeps the best L of the sorted survivors and L candidates, sorted again.
    /// A frame that takes no candidate is left exactly as it was, so skipping this for a whole
    /// vector cannot make one frame's result depend on another's.
    HWY_INLINE selection prune(const row& candidate) {
        constexpr uint8_t mark = 0x80;
        network rivals = network::template of<mark>(candidate);
        rivals.template sort<true>();
        network kept = network::template of<0>(metric);
        kept.merge(rivals);
        row tag;
        kept.read(metric, tag);
        return {K::each([&](unsigned p) { return hn::AndNot(K::bytes(mark), tag[p]); }),
                K::each([&](unsigned p) {
                    return hn::VecFromMask(typename K::D(), math::says_one(tag[p]));
                })};
    }

private:
    template <unsigned Flip>
    static HWY_INLINE V smallest_of_slots(V v) {
        if constexpr (Flip == 0)
            return v;
        else
            return smallest_of_slots<Flip / 2>(hn::Min(v, K::template partner<Flip>(v)));
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
