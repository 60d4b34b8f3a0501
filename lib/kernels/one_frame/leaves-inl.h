// SPDX-License-Identifier: GPL-3.0-or-later
// The decisions of many_frames/ for a single frame. Each saturates, rebases and breaks ties exactly
// as its namesake there does.
#if defined(SDPOLAR_ONE_FRAME_LEAVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_FRAME_LEAVES_INL_H
#undef SDPOLAR_ONE_FRAME_LEAVES_INL_H
#else
#define SDPOLAR_ONE_FRAME_LEAVES_INL_H
#endif

#include "lanes-inl.h"
#include "decoder/schedule.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <unsigned L>
struct one_frame_leaves {
    using N = one_frame_lanes<L>;
    using K = typename N::K;
    using paths = typename N::list;
    SDPOLAR_USING_LANES(K);
    static constexpr typename K::D d{};
    template <size_t Bytes>
    using node = one_frame_node<L, Bytes>;

    template <size_t Bytes>
    static HWY_INLINE void frozen(paths& list, const node<Bytes>& in) {
        for (size_t group = 0; group < in.groups(); group++) {
            list.metric[0] = math::plus(list.metric[0], in.template cost_of<false>(group));
            if (in.level >= 3)
                list.rebase(list.smallest(list.metric));
        }
    }

    /// Returns the bit.
    template <size_t Bytes>
    static HWY_INLINE V repetition(paths& list, const node<Bytes>& in, unsigned forks) {
        V zeros = list.metric[0], ones = zeros;
        for (size_t group = 0;;) {
            zeros = math::plus(zeros, in.template cost_of<false>(group));
            ones = math::plus(ones, in.template cost_of<true>(group));
            list.metric[0] = hn::Min(zeros, ones);
            if (++group >= in.groups())
                break;
            const V best = list.smallest(list.metric);
            list.rebase(best);
            zeros = math::minus(zeros, best);
            ones = math::minus(ones, best);
        }
        V bit = hn::Not(equal(list.metric[0], zeros));
        const V extra = math::minus(hn::Max(zeros, ones), list.metric[0]);
        list.sort();
        bit = N::follow(bit, list.origin);
        if constexpr (L > 1) {
            const row candidate{math::plus(list.metric[0], N::follow(extra, list.origin))};
            if (forks > 0 && list.would_take(candidate)) {
                const auto [from, taken] = list.prune(candidate);
                list.origin[0] = N::follow(list.origin[0], from);
                bit = hn::Xor(N::follow(bit, from), taken[0]);
            }
        }
        return bit;
    }

    template <bool Even, size_t Bytes>
    static HWY_INLINE void weakest_bits(paths& list, const node<Bytes>& in, const step& now,
                                        V* sums) {
        using shape = node<Bytes>;
        const size_t count = in.vectors();
        const V first = N::position(shape::fits ? in.level : N::vector_level);
        const auto position = [&](size_t i) {
            return i == 0 && !shape::is_long ? first
                                             : hn::Add(first, K::bytes_from(vector_starts[i]));
        };
        V few[shape::registers];
        choices<shape::reach, decltype(position)> weak{shape::is_long ? in.stored : few, count,
                                                       position};
        V signs = K::zero();
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            sums[i] = in[i];
            signs = hn::Xor(signs, sums[i]);
            if constexpr (Even || L > 1)
                weak.offer(i, math::magnitude(sums[i]));
        }
        weak.begin();

        const V weakest_cost = weak.cost;
        V odd = K::zero(), weakest = K::zero();
        if constexpr (Even) {
            if constexpr (Bytes == 16)
                signs = N::template first_copy<16>(signs, in.level);
            signs = N::template across<shape::reach>(signs, [](V a, V b) { return hn::Xor(a, b); });
            odd = hn::VecFromMask(d, math::says_one(signs));
            list.metric[0] = math::plus(list.metric[0], hn::And(odd, weak.cost));
            weakest = weak.label();
        }
        list.origin = K::identity();
        if (Even || !now.sorted) {
            list.sort();
            odd = N::follow(odd, list.origin);
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                sums[i] = N::follow(sums[i], list.origin);
        }
        const auto flip = [&](const row& from, V label, V where) {
            const V flipped = N::follow(label, list.origin);
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                sums[i] =
                    hn::Xor(N::follow(sums[i], from), hn::And(where, equal(flipped, position(i))));
        };

        V label = weakest;
        for (unsigned fork = 0; L > 1 && fork < now.forks_for(L); fork++) {
            if (Even || fork > 0)
                weak.strike(label);
            V extra = N::follow(weak.cost, list.origin);
            if constexpr (Even) {
                const V other = N::follow(weakest_cost, list.origin);
                extra = hn::IfVecThenElse(odd, math::minus(extra, other), math::plus(extra, other));
            }
            const row candidate{math::plus(list.metric[0], extra)};
            if (!list.would_take(candidate))
                break;
            label = weak.label();
            const auto [from, taken] = list.prune(candidate);
            list.origin[0] = N::follow(list.origin[0], from);
            odd = hn::Xor(N::follow(odd, from), taken[0]);
            flip(from, label, taken[0]);
        }
        if constexpr (Even)
            flip(K::identity(), weakest, odd);
    }

    /// Returns each path's codeword as a byte. Here the codewords take the place of positions, and
    /// their u labels them, since it rises through the table. `Count` is theirs, or 0 for any.
    template <size_t Count>
    static HWY_INLINE V symbol(paths& list, uint8_t* messages, const step& now,
                               const uint8_t* codewords, V* spare) {
        const size_t count = ((Count ? Count : now.count) + N::positions - 1) / N::positions;
        V few[2 * (Count / N::positions + 1)];
        V* const labels = Count ? few : spare;
        const auto label_of = [&](size_t i) { return labels[i]; };
        choices<HWY_MIN(Count ? Count * L : one_frame_bytes, one_frame_bytes), decltype(label_of)>
            next{labels + count, count, label_of};
        if (now.level < 3)
            std::memset(messages + (L << now.level), 0, 7 * L);
        const auto offer = [&](size_t i) {
            V word = N::spread(codewords + i * N::positions), totals[2];
            labels[i] = transformed(word);
#pragma GCC unroll 8
            for (int bit = 7; bit >= 0; bit--, word = hn::Add(word, word)) {
                const V message = N::template repeated<L>(messages + bit * L);
                const V cost = math::if_negative(word, math::cost_of_one(message),
                                                 math::cost_of_zero(message));
                totals[bit % 2] = bit >= 6 ? cost : math::plus(totals[bit % 2], cost);
            }
            next.offer(i, math::plus(totals[0], totals[1]));
        };
        if constexpr (Count > 0) {
#pragma GCC unroll 8
            for (size_t i = 0; i < count; i++)
                offer(i);
        } else {
            for (size_t i = 0; i < count; i++)
                offer(i);
        }
        next.begin();
        V label = next.label();
        const V before = list.metric[0];
        list.metric[0] = math::plus(before, next.cost);
        const V best = list.smallest(list.metric);
        list.sort();
        V chosen = N::follow(label, list.origin);

        for (unsigned fork = 0; L > 1 && fork < now.forks_for(L); fork++) {
            next.strike(label);
            const V total = math::plus(before, next.cost);
            const row candidate{hn::Or(equal(total, math::worst()), math::minus(total, best))};
            if (!list.would_take(candidate))
                break;
            label = next.label();
            const auto [from, taken] = list.prune(candidate);
            list.origin[0] = hn::IfVecThenElse(taken[0], from[0], N::follow(list.origin[0], from));
            chosen = hn::IfVecThenElse(taken[0], N::follow(label, from), N::follow(chosen, from));
        }
        return transformed(chosen);
    }

private:
    static constexpr auto vector_starts =
        byte_table<max_fork_node>([](unsigned i) { return i * N::positions; });

    static HWY_INLINE V equal(V a, V b) {
        return hn::VecFromMask(d, hn::Eq(a, b));
    }

    /// `cheapest`, for choices that lie in the lanes. The lower label wins a tie.
    template <size_t Reach, class Labels>
    struct choices {
        V* costs;
        size_t count;
        Labels label_of;
        V cost = math::worst(); ///< of each path's present choice

        HWY_INLINE void offer(size_t i, V some) { cost = hn::Min(cost, costs[i] = some); }
        HWY_INLINE void begin() { cost = least(cost); }

        HWY_INLINE V label() const {
            V lowest = math::worst();
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                lowest = hn::Min(
                    lowest, hn::IfThenElse(hn::Eq(costs[i], cost), label_of(i), math::worst()));
            return least(lowest);
        }

        /// Moves on from the choice with this label.
        HWY_INLINE void strike(V spent) {
            cost = math::worst();
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                offer(i, hn::Or(costs[i], equal(label_of(i), spent)));
            begin();
        }

        static HWY_INLINE V least(V v) {
            return N::template across<Reach>(v, [](V a, V b) { return hn::Min(a, b); });
        }
    };

    /// transform_byte of each lane.
    static HWY_INLINE V transformed(V v) {
        const V low = N::constant([](unsigned i, unsigned) { return transform_byte(i % 16); });
        const V high =
            N::constant([](unsigned i, unsigned) { return transform_byte(i % 16 * 16); });
        return hn::Xor(K::shuffle(low, hn::And(v, K::bytes(15))),
                       K::shuffle(high, hn::ShiftRight<4>(v)));
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
