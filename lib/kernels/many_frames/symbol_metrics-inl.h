// SPDX-License-Identifier: GPL-3.0-or-later
// The S-COMBS stages and the first pruning stage: what each choice at a leaf costs each path, and
// those choices in order, cheapest first.
#if defined(SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H
#undef SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H
#else
#define SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H
#endif

#include "kernels/arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Draws each path's costs from a table in ascending order. The earlier entry wins a tie.
template <class K>
struct cheapest {
    SDPOLAR_USING_LANES(K);
    row cost, label;

    HWY_INLINE void reset(V first_label) {
        cost = K::same(math::worst());
        label = K::same(first_label);
    }

    HWY_INLINE void offer(const row& other, V other_label) {
        const row lower = K::each([&](unsigned p) { return hn::Min(cost[p], other[p]); });
        label = K::each([&](unsigned p) {
            return hn::IfThenElse(hn::Eq(lower[p], cost[p]), label[p], other_label);
        });
        cost = lower;
    }

    /// Strikes the present choice off the table, and moves to the next.
    HWY_INLINE void advance(row* HWY_RESTRICT costs, const uint32_t* labels, size_t count) {
        const row spent = label;
        reset(K::bytes_from(labels[0]));
        in_eights<K>(count, [&](size_t i) {
            const V here = K::bytes_from(labels[i]);
            const row left = K::each([&](unsigned p) {
                return hn::IfThenElse(hn::Eq(spent[p], here), math::worst(), costs[i][p]);
            });
            costs[i] = left;
            offer(left, here);
        });
    }
};

template <class K>
struct symbol_metrics {
    SDPOLAR_USING_LANES(K);

    /// The cost of each of a symbol's `codewords`, by the paper's recursive channel combination:
    /// bits to pairs, pairs to halves, halves to the symbol. Returns the cheapest.
    static HWY_INLINE cheapest<K> of_codewords(const row* messages, size_t size,
                                               const uint32_t* codewords, size_t count,
                                               row* HWY_RESTRICT costs) {
        row halves[2][16];
        for (unsigned half = 0; half < 2; half++)
            for (unsigned p = 0; p < K::planes; p++) {
                V bit[4][2], pair[2][4];
#pragma GCC unroll 4
                for (unsigned i = 0; i < 4; i++) {
                    const V message = 4 * half + i < size ? messages[4 * half + i][p] : K::zero();
                    bit[i][0] = math::cost_of_zero(message);
                    bit[i][1] = math::cost_of_one(message);
                }
#pragma GCC unroll 8
                for (unsigned i = 0; i < 8; i++)
                    pair[i / 4][i % 4] =
                        math::plus(bit[i / 4 * 2][i & 1], bit[i / 4 * 2 + 1][i >> 1 & 1]);
#pragma GCC unroll 16
                for (unsigned i = 0; i < 16; i++)
                    halves[half][i][p] = math::plus(pair[0][i % 4], pair[1][i / 4]);
            }

        cheapest<K> best;
        best.reset(K::bytes_from(codewords[0]));
        in_eights<K>(count, [&](size_t i) {
            const row &low = halves[0][codewords[i] & 15], &high = halves[1][codewords[i] >> 28];
            costs[i] = K::each([&](unsigned p) { return math::plus(low[p], high[p]); });
            best.offer(costs[i], K::bytes_from(codewords[i]));
        });
        return best;
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
