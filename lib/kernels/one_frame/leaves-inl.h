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
                                        V* spare, V* sums) {
        using shape = node<Bytes>;
        const size_t count = in.vectors();
        V first = N::position(shape::fits ? in.level : N::vector_level);
        const auto position = [&](size_t i) {
            return i == 0 && !shape::is_long ? first
                                             : hn::Add(first, K::bytes_from(vector_starts[i]));
        };
        V few[2 * shape::registers];
        choices<shape::reach> weak{shape::is_long ? spare : few, count};
        V signs = K::zero();
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            sums[i] = in[i];
            signs = hn::Xor(signs, sums[i]);
            if constexpr (Even || L > 1)
                weak.offer(i, math::magnitude(sums[i]), position(i));
        }
        weak.begin();

        const V weakest_cost = weak.cost();
        V odd = K::zero(), weakest = K::zero();
        if constexpr (Even) {
            if constexpr (Bytes == 16)
                signs = N::template first_copy<16>(signs, in.level);
            signs = N::template across<shape::reach>(signs, [](V a, V b) { return hn::Xor(a, b); });
            odd = hn::VecFromMask(d, math::says_one(signs));
            list.metric[0] = math::plus(list.metric[0], hn::And(odd, weakest_cost));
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

        for (unsigned fork = 0; L > 1 && fork < now.forks_for(L); fork++) {
            if (Even || fork > 0)
                weak.advance();
            V extra = N::follow(weak.cost(), list.origin);
            if constexpr (Even) {
                const V other = N::follow(weakest_cost, list.origin);
                extra = hn::IfVecThenElse(odd, math::minus(extra, other), math::plus(extra, other));
            }
            const row candidate{math::plus(list.metric[0], extra)};
            if (!list.would_take(candidate))
                break;
            const auto [from, taken] = list.prune(candidate);
            list.origin[0] = N::follow(list.origin[0], from);
            odd = hn::Xor(N::follow(odd, from), taken[0]);
            flip(from, weak.label(), taken[0]);
        }
        if constexpr (Even)
            flip(K::identity(), weakest, odd);
    }

    /// Returns each path's codeword as a byte. Here the codewords take the place of positions, and
    /// their u labels them, since it rises through the table.
    static HWY_INLINE V symbol(paths& list, uint8_t* messages, const step& now,
                               const uint8_t* codewords, V* spare) {
        choices<one_frame_bytes> next{spare, (now.count + N::positions - 1) / N::positions};
        if (now.level < 3)
            std::memset(messages + (L << now.level), 0, 7 * L);
        for (size_t i = 0; i < next.count; i++) {
            V word = N::spread(codewords + i * N::positions), totals[2];
            const V label = transformed(word);
#pragma GCC unroll 8
            for (int bit = 7; bit >= 0; bit--, word = hn::Add(word, word)) {
                const V message = N::template repeated<L>(messages + bit * L);
                const V cost = math::if_negative(word, math::cost_of_one(message),
                                                 math::cost_of_zero(message));
                totals[bit % 2] = bit >= 6 ? cost : math::plus(totals[bit % 2], cost);
            }
            next.offer(i, math::plus(totals[0], totals[1]), label);
        }
        return best_codewords(list, next, now);
    }

    /// The same for the Hamming code. Its codewords are the rows of a Hadamard matrix and their
    /// complements, so three stages of butterflies sum all their costs.
    template <size_t Bytes>
    static HWY_INLINE V hamming(paths& list, const node<Bytes>& in, const step& now) {
        static_assert(L <= max_list_for_pairs);
        constexpr size_t count = node<Bytes>::registers;
        V plain[count], inverse[count], keys[2 * count];
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            plain[i] = math::cost_of_zero(in[i]);
            inverse[i] = math::cost_of_one(in[i]);
        }
        butterflies<0>(plain, inverse);
        choices<node<Bytes>::reach> next{keys, count};
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            constexpr auto label = [](unsigned lane, unsigned vector) {
                const unsigned j = vector * N::positions + lane / L;
                return transform_byte((j & 1 ? 0xAA : 0) ^ (j & 2 ? 0xCC : 0) ^ (j & 4 ? 0xF0 : 0));
            };
            constexpr auto opposite = [](unsigned lane, unsigned vector) {
                return decltype(label)()(lane, vector) ^ transform_byte(0xFF);
            };
            const V name = N::constant(label, i), other = N::constant(opposite, i);
            next.enter(i,
                       next.least(hn::InterleaveLower(d, name, plain[i]),
                                  hn::InterleaveLower(d, other, inverse[i])),
                       next.least(hn::InterleaveUpper(d, name, plain[i]),
                                  hn::InterleaveUpper(d, other, inverse[i])));
        }
        return best_codewords(list, next, now);
    }

private:
    template <int Stage, size_t Count>
    static HWY_INLINE void butterflies(V (&plain)[Count], V (&inverse)[Count]) {
        constexpr size_t lanes_apart = L << Stage, apart = lanes_apart / one_frame_bytes;
#pragma GCC unroll 4
        for (size_t i = 0; i < Count; i++) {
            const V a = plain[i], not_a = inverse[i];
            if constexpr (apart == 0) {
                const V left = N::left_half(Stage + 1);
                plain[i] = math::plus(N::template swapped<lanes_apart>(a),
                                      hn::IfVecThenElse(left, a, not_a));
                inverse[i] = math::plus(N::template swapped<lanes_apart>(not_a),
                                        hn::IfVecThenElse(left, not_a, a));
            } else if (!(i & apart)) {
                const V b = plain[i + apart], not_b = inverse[i + apart];
                plain[i] = math::plus(a, b);
                inverse[i] = math::plus(not_a, not_b);
                plain[i + apart] = math::plus(a, not_b);
                inverse[i + apart] = math::plus(not_a, b);
            }
        }
        if constexpr (Stage < 2)
            butterflies<Stage + 1>(plain, inverse);
    }

    template <class Choices>
    static HWY_INLINE V best_codewords(paths& list, Choices& next, const step& now) {
        next.begin();
        V before = list.metric[0];
        list.metric[0] = math::plus(before, next.cost());
        const V best = list.sort();
        V chosen = N::follow(next.label(), list.origin);

        for (unsigned fork = 0; L > 1 && fork < now.forks_for(L); fork++) {
            next.advance();
            const V total = math::plus(before, next.cost());
            const row candidate{hn::Or(equal(total, math::worst()), math::minus(total, best))};
            // A short list's few rounds cost less than a wrong guess at this branch.
            if (L > 4 && !list.would_take(candidate))
                break;
            const auto [from, taken] = list.prune(candidate);
            list.origin[0] = hn::IfVecThenElse(taken[0], from[0], N::follow(list.origin[0], from));
            chosen =
                hn::IfVecThenElse(taken[0], N::follow(next.label(), from), N::follow(chosen, from));
        }
        return transformed(chosen);
    }

    static constexpr auto vector_starts =
        byte_table<max_fork_node>([](unsigned i) { return i * N::positions; });

    static HWY_INLINE V equal(V a, V b) {
        return hn::VecFromMask(d, hn::Eq(a, b));
    }

    /// `cheapest`, for choices that lie in the first `Reach` lanes of `count` vectors.
    template <size_t Reach>
    struct choices {
        static constexpr typename K::template As<uint16_t> wide{};
        V* keys; ///< two for each vector
        size_t count;
        V key = math::worst(); ///< of each path's present choice

        HWY_INLINE void offer(size_t i, V cost, V label) {
            enter(i, hn::InterleaveLower(d, label, cost), hn::InterleaveUpper(d, label, cost));
        }
        HWY_INLINE void enter(size_t i, V first, V second) {
            key = least(key, least(keys[2 * i] = first, keys[2 * i + 1] = second));
        }
        HWY_INLINE void begin() { key = least(key); }

        HWY_INLINE void advance() {
            const auto above = hn::Add(hn::BitCast(wide, key), hn::Set(wide, 1));
            const auto gap = [&](size_t i) {
                return hn::BitCast(d, hn::Sub(hn::BitCast(wide, keys[i]), above));
            };
            V nearest = least(gap(0), gap(1));
#pragma GCC unroll 8
            for (size_t i = 1; i < count; i++)
                nearest = least(nearest, least(gap(2 * i), gap(2 * i + 1)));
            key = hn::BitCast(d, hn::Add(hn::BitCast(wide, least(nearest)), above));
        }

        HWY_INLINE V cost() const {
            return K::shuffle(key, N::constant([](unsigned i, unsigned) { return i % L * 2 + 1; }));
        }
        HWY_INLINE V label() const {
            return K::shuffle(key, N::constant([](unsigned i, unsigned) { return i % L * 2; }));
        }

        static HWY_INLINE V least(V a, V b) {
            return hn::BitCast(d, hn::Min(hn::BitCast(wide, a), hn::BitCast(wide, b)));
        }
        static HWY_INLINE V least(V v) {
            return N::template across<Reach, 2 * L>(v, [](V a, V b) { return least(a, b); });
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
