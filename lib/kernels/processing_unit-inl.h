// SPDX-License-Identifier: GPL-3.0-or-later
// The B-TRANS stages: a node's messages to those of its halves. `In` is rows, or the channel.
//
// With `Deeper`, a kernel also makes f of its own output, for the level below, while that output is
// still in registers.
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

/// Where the messages of the next two levels down go.
template <class K>
struct outputs {
    typename K::row *half, *quarter;
};

template <class K>
struct processing_unit {
    SDPOLAR_USING_LANES(K);

    static HWY_INLINE row f(const row& a, const row& b) {
        return K::each([&](unsigned p) { return math::min_sum(a[p], b[p]); });
    }

    /// The partial sum is the top bit of each lane of `sums`.
    static HWY_INLINE row g(const row& a, const row& b, const row& sums) {
        return K::each([&](unsigned p) {
            return math::if_negative(sums[p], math::subtract(b[p], a[p]), math::add(b[p], a[p]));
        });
    }

    /// f: the left half, before either half is known.
    template <bool Deeper, class In>
    static HWY_INLINE void upper(const In in, size_t half, const outputs<K> out) {
        const size_t count = Deeper ? half / 2 : half;
#pragma GCC unroll 2
        for (size_t i = 0; i < count; i++)
            apply<Deeper>(in, i, count, out,
                          [](const row& a, const row& b, int) { return f(a, b); });
    }

    /// g: the right half, given the left half's partial sums. `follow` carries out the path copies
    /// that the left half decided. `Deeper` needs a half of sixteen or more.
    template <bool Deeper, class In, class Follow>
    static HWY_INLINE void lower(const In in, size_t half, const row* sums, const Follow& follow,
                                 const outputs<K> out) {
        const size_t count = Deeper ? half / 2 : half;
        for (size_t start = 0; start < count; start += 8) {
            row bits[2] = {sums[start / 8], sums[((Deeper ? count : 0) + start) / 8]};
            const auto position = [&](size_t offset, unsigned bit) {
                apply<Deeper>(in, start + offset, count, out,
                              [&](const row& a, const row& b, int part) {
                                  return g(follow(a), follow(b), K::each([&](unsigned p) {
                                               return K::shift_left(bits[part][p], 7 - bit);
                                           }));
                              });
            };
            if (K::planes == 1 && (Deeper || count >= 8)) {
                // Doubling brings each bit to the top, and leaves the shuffle units free.
#pragma GCC unroll 8
                for (int offset = 7; offset >= 0; offset--) {
                    position(offset, 7);
                    bits[0][0] = hn::Add(bits[0][0], bits[0][0]);
                    bits[1][0] = hn::Add(bits[1][0], bits[1][0]);
                }
            } else {
                for (unsigned bit = 0; bit < HWY_MIN(count, 8); bit++)
                    position(bit, bit);
            }
        }
    }

    /// f and g in one pass, when the left half is all frozen: f only adds to the metrics.
    template <class In>
    static HWY_INLINE void skip_upper(const In in, size_t half, path_list<K>& list,
                                      row* HWY_RESTRICT out) {
        for (size_t start = 0; start < half; start += rebase_interval) {
            in_eights<K>(HWY_MIN(half, rebase_interval), [&](size_t offset) {
                const size_t i = start + offset;
                const row a = in[i], b = in[half + i], left = f(a, b);
                list.metric = K::each([&](unsigned p) {
                    return math::plus(list.metric[p], math::cost_of_zero(left[p]));
                });
                out[i] = K::each([&](unsigned p) { return math::add(a[p], b[p]); });
            });
            if (half >= rebase_interval)
                list.rebase(list.smallest(list.metric));
        }
    }

    /// One butterfly, `make`; with `Deeper` two, `count` apart, and f of their results.
    template <bool Deeper, class In, class F>
    static HWY_INLINE void apply(const In& in, size_t i, size_t count, const outputs<K>& out,
                                 const F& make) {
        if constexpr (Deeper) {
            row four[4];
            if constexpr (std::is_pointer_v<In>) {
#pragma GCC unroll 4
                for (unsigned j = 0; j < 4; j++)
                    four[j] = in[i + j * count];
            } else {
                in.quarters(i, count, four);
            }
            const row first = make(four[0], four[2], 0), second = make(four[1], four[3], 1);
            out.half[i] = first;
            out.half[count + i] = second;
            out.quarter[i] = f(first, second);
        } else {
            out.half[i] = make(in[i], in[count + i], 0);
        }
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
