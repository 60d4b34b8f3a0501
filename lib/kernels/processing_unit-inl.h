// SPDX-License-Identifier: GPL-3.0-or-later
// The B-TRANS stages: a node's messages to those of its halves. `In` is an array of rows, or the
// channel.
#if defined(SDPOLAR_PROCESSING_UNIT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_PROCESSING_UNIT_INL_H
#undef SDPOLAR_PROCESSING_UNIT_INL_H
#else
#define SDPOLAR_PROCESSING_UNIT_INL_H
#endif

#include "sorter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Metrics are rebased after this many positions, before eight bits could saturate.
inline constexpr size_t rebase_interval = 8;

template <class K>
struct processing_unit {
    SDPOLAR_USING_LANES(K);

    /// f: the left half, before either half is known.
    template <class In>
    static HWY_INLINE void upper(const In in, size_t half, row* HWY_RESTRICT out) {
#pragma GCC unroll 4
        for (size_t i = 0; i < half; i++) {
            const row a = in[i], b = in[half + i];
            out[i] = K::each([&](unsigned p) { return math::min_sum(a[p], b[p]); });
        }
    }

    /// g: the right half, given the left half's partial sums. `follow` carries out the path copies
    /// that the left half decided.
    template <class In, class Follow>
    static HWY_INLINE void lower(const In in, size_t half, const row* HWY_RESTRICT sums,
                                 const Follow& follow, row* HWY_RESTRICT out) {
        const auto one = [&](size_t i, const row& bits, unsigned bit) {
            const row a = follow(in[i]), b = follow(in[half + i]);
            const V mask = K::bytes_from(single_bits[bit]);
            out[i] = K::each([&](unsigned p) {
                return hn::IfThenElse(hn::TestBit(bits[p], mask), math::subtract(b[p], a[p]),
                                      math::add(b[p], a[p]));
            });
        };
        if (half < 8) {
            for (size_t i = 0; i < half; i++)
                one(i, sums[0], i);
            return;
        }
        for (size_t i = 0; i < half; i += 8) {
            const row bits = sums[i / 8];
            if constexpr (K::planes <= 2) {
#pragma GCC unroll 8
                for (unsigned bit = 0; bit < 8; bit++)
                    one(i + bit, bits, bit);
            } else {
#pragma GCC unroll 1
                for (unsigned bit = 0; bit < 8; bit++)
                    one(i + bit, bits, bit);
            }
        }
    }

    /// f and g in one pass, when the left half is all frozen: f only adds to the metrics.
    template <class In>
    static HWY_INLINE void skip_upper(const In in, size_t half, path_list<K>& list,
                                      row* HWY_RESTRICT out) {
        for (size_t start = 0; start < half; start += rebase_interval) {
            for (size_t i = start; i < HWY_MIN(half, start + rebase_interval); i++) {
                const row a = in[i], b = in[half + i];
                list.metric = K::each([&](unsigned p) {
                    return math::plus(list.metric[p],
                                      math::cost_of_zero(math::min_sum(a[p], b[p])));
                });
                out[i] = K::each([&](unsigned p) { return math::add(a[p], b[p]); });
            }
            if (half >= rebase_interval)
                list.rebase(list.smallest(list.metric));
        }
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
