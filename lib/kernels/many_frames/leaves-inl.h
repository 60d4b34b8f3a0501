// SPDX-License-Identifier: GPL-3.0-or-later
// The decisions. Each kind of leaf makes only the candidates that can survive, best first, and
// stops at the first round that no frame gains from. Each leaves its codewords in `sums`, and its
// path copies in the list's `origin`.
#if defined(SDPOLAR_MANY_FRAMES_LEAVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_LEAVES_INL_H
#undef SDPOLAR_MANY_FRAMES_LEAVES_INL_H
#else
#define SDPOLAR_MANY_FRAMES_LEAVES_INL_H
#endif

#include "partial_sums-inl.h"
#include "kernels/processing_unit-inl.h"
#include "symbol_metrics-inl.h"
#include "decoder/schedule.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <class K>
struct leaves {
    SDPOLAR_USING_LANES(K);
    using sums_of = partial_sums<K>;

    /// Every position must be `bit`: all ones, or zero.
    static HWY_INLINE void imposed(path_list<K>& list, const row* messages, size_t size,
                                   const row& bit, row* sums) {
        for (size_t i = 0; i < size; i++) {
            list.metric = K::each([&](unsigned p) {
                const V cost = hn::IfVecThenElse(bit[p], math::cost_of_one(messages[i][p]),
                                                 math::cost_of_zero(messages[i][p]));
                return math::plus(list.metric[p], cost);
            });
            if ((i + 1) % rebase_interval == 0)
                list.rebase(list.smallest(list.metric));
        }
        list.origin = K::identity();
        sums_of::fill(sums, size, bit);
    }

    static HWY_INLINE void repetition(path_list<K>& list, const row* messages, size_t size,
                                      unsigned forks, row* sums) {
        row zeros = list.metric, ones = list.metric;
        for (size_t start = 0;;) {
            in_eights<K>(HWY_MIN(size, rebase_interval), [&](size_t i) {
                for (unsigned p = 0; p < K::planes; p++) {
                    zeros[p] = math::plus(zeros[p], math::cost_of_zero(messages[start + i][p]));
                    ones[p] = math::plus(ones[p], math::cost_of_one(messages[start + i][p]));
                }
            });
            list.metric = K::each([&](unsigned p) { return hn::Min(zeros[p], ones[p]); });
            if ((start += rebase_interval) >= size)
                break;
            const V best = list.smallest(list.metric);
            list.rebase(best);
            zeros = K::each([&](unsigned p) { return math::minus(zeros[p], best); });
            ones = K::each([&](unsigned p) { return math::minus(ones[p], best); });
        }
        row bit = K::each([&](unsigned p) {
            return hn::VecFromMask(typename K::D(), hn::Ne(list.metric[p], zeros[p]));
        });
        const row extra = K::each(
            [&](unsigned p) { return math::minus(hn::Max(zeros[p], ones[p]), list.metric[p]); });

        list.sort();
        const copier sorted(list.origin);
        bit = sorted(bit);
        if (const row candidate = charged(list, sorted(extra));
            K::list_size > 1 && forks > 0 && list.would_take(candidate)) {
            const auto [from, taken] = list.prune(candidate);
            const copier follow(from);
            list.origin = follow(list.origin);
            bit = sums_of::exclusive_or(follow(bit), taken);
        }
        sums_of::fill(sums, size, bit);
    }

    /// Starts from the hard decisions. Fork t offers each survivor with its t-th weakest bit
    /// flipped. With `Even`, the very weakest bit is whatever makes the parity even.
    template <bool Even>
    static HWY_INLINE void weakest_bits(path_list<K>& list, const row* messages, size_t size,
                                        unsigned forks, bool sorted, row* table, row* sums) {
        const size_t rows = sums_of::rows(size);
        cheapest<K> weak(table);
        row signs = K::same(K::zero());
        for (size_t r = 0; r < rows; r++) {
            row hard = K::same(K::zero());
            in_eights<K>(HWY_MIN(size, 8), [&](size_t bit) {
                const row message = messages[8 * r + bit];
                hard = K::each([&](unsigned p) { return pushed(hard[p], message[p]); });
                if constexpr (Even || K::list_size > 1)
                    weak.offer(8 * r + bit,
                               K::each([&](unsigned p) { return math::magnitude(message[p]); }));
            });
            if (size < 8)
                hard = K::each([&](unsigned p) { return K::shift_right(hard[p], 8 - size); });
            sums[r] = hard;
            signs = sums_of::exclusive_or(signs, hard);
        }

        const row weakest_cost = weak.cost(), weakest = weak.label();
        row odd = sums_of::odd(signs);
        if constexpr (Even)
            list.metric = charged(
                list, K::each([&](unsigned p) { return hn::And(odd[p], weakest_cost[p]); }));
        list.origin = K::identity();
        if (Even || !sorted) {
            list.sort();
            const copier follow(list.origin);
            odd = follow(odd);
            for (size_t r = 0; r < rows; r++)
                sums[r] = follow(sums[r]);
        }

        for (unsigned fork = 0; K::list_size > 1 && fork < forks; fork++) {
            if (Even || fork > 0)
                weak.advance(size);
            const copier of_origin(list.origin);
            row cost = of_origin(weak.cost());
            if constexpr (Even) {
                const row other = of_origin(weakest_cost);
                cost = K::each([&](unsigned p) {
                    return hn::IfVecThenElse(odd[p], math::minus(cost[p], other[p]),
                                             math::plus(cost[p], other[p]));
                });
            }
            const row candidate = charged(list, cost);
            if (!list.would_take(candidate))
                break;
            const auto [from, taken] = list.prune(candidate);
            const copier follow(from);
            list.origin = follow(list.origin);
            if constexpr (Even)
                odd = sums_of::exclusive_or(follow(odd), taken);
            flip(sums, rows, follow, follow(of_origin(weak.label())), taken);
        }
        if constexpr (Even)
            flip(sums, rows, typename K::no_copies(), copier(list.origin)(weakest), odd);
    }

    /// The paper's two-stage pruning: round r offers the r-th best codeword of every path.
    static HWY_INLINE void symbol(path_list<K>& list, const row* messages, size_t size,
                                  unsigned forks, const uint8_t* codewords, size_t count,
                                  row* table, row* sums) {
        cheapest<K> next(table);
        const size_t entries = symbol_metrics<K>::offer(messages, size, codewords, count, next);
        row before = list.metric;
        list.metric = charged(list, next.cost());
        const V best = list.sort();
        row word = copier(list.origin)(next.label());

        for (unsigned fork = 0; K::list_size > 1 && fork < forks; fork++) {
            next.advance(entries);
            const row cost = next.cost();
            // A saturated total may stand for any larger one, so it must stay saturated.
            const row candidate = K::each([&](unsigned p) {
                const V total = math::plus(before[p], cost[p]);
                return hn::IfThenElse(hn::Eq(total, math::worst()), total,
                                      math::minus(total, best));
            });
            if (!list.would_take(candidate))
                break;
            const auto [from, taken] = list.prune(candidate);
            const copier follow(from);
            const row old_origin = follow(list.origin), old_word = follow(word);
            const row new_word = follow(next.label());
            for (unsigned p = 0; p < K::planes; p++) {
                list.origin[p] = hn::IfVecThenElse(taken[p], from[p], old_origin[p]);
                word[p] = hn::IfVecThenElse(taken[p], new_word[p], old_word[p]);
            }
        }
        sums[0] = K::each([&](unsigned p) { return looked_up(codewords, count, word[p]); });
    }

    static HWY_INLINE void enter_coset(const coset_tables& tables, const row& state,
                                       row* messages) {
        for (unsigned p = 0; p < K::planes; p++) {
            const V coset = K::mapped(state[p], tables.coset.low, tables.coset.high);
            in_eights<K>(8, [&](size_t i) {
                V& message = messages[i][p];
                message = hn::IfThenElse(hn::TestBit(coset, K::bytes_from(single_bits[i])),
                                         math::subtract(K::zero(), message), message);
            });
        }
    }

    static HWY_INLINE void leave_coset(const coset_tables& tables, row& state, row& word) {
        for (unsigned p = 0; p < K::planes; p++) {
            const V coset = K::mapped(state[p], tables.coset.low, tables.coset.high);
            state[p] = hn::Xor(state[p], K::mapped(word[p], tables.input.low, tables.input.high));
            word[p] = hn::Xor(word[p], coset);
        }
    }

private:
    static HWY_INLINE row charged(const path_list<K>& list, const row& cost) {
        return K::each([&](unsigned p) { return math::plus(list.metric[p], cost[p]); });
    }

    /// Moves the bits of each byte down, and puts the message's hard decision on top. The average
    /// is exact while the lowest bit is zero.
    static HWY_INLINE V pushed(V bits, V message) {
        const typename K::D d;
        const typename K::Bytes d8;
        const auto one = hn::BitCast(d8, hn::VecFromMask(d, math::says_one(message)));
        return hn::BitCast(d, hn::AverageRound(hn::BitCast(d8, bits), one));
    }

    /// It reads at least sixteen entries.
    static HWY_INLINE V looked_up(const uint8_t* table, size_t count, V index) {
        const V low = hn::And(index, K::bytes(15)), high = hn::Xor(index, low);
        V found = K::shuffle(K::blocks(table), low);
        for (size_t start = 16; start < count; start += 16)
            found = hn::IfThenElse(hn::Eq(high, K::bytes_from(labels[start])),
                                   K::shuffle(K::blocks(table + start), low), found);
        return found;
    }

    /// Copies the paths' codewords, and inverts `position` in those that `where` marks.
    template <class Follow>
    static HWY_INLINE void flip(row* sums, size_t rows, const Follow& follow, const row& position,
                                const row& where) {
        alignas(16) static constexpr uint8_t bit_at[16] = {1, 2, 4, 8, 16, 32, 64, 128};
        const row bit = K::each([&](unsigned p) {
            return hn::And(where[p],
                           K::shuffle(K::blocks(bit_at), hn::And(position[p], K::bytes(7))));
        });
        const row start = K::each([&](unsigned p) { return hn::AndNot(K::bytes(7), position[p]); });
        for (size_t r = 0; r < rows; r++) {
            const V here = K::bytes_from(labels[8 * r]);
            sums[r] =
                sums_of::exclusive_or(follow(sums[r]), K::each([&](unsigned p) {
                                          return hn::IfThenElseZero(hn::Eq(start[p], here), bit[p]);
                                      }));
        }
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
