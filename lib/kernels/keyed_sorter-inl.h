// SPDX-License-Identifier: GPL-3.0-or-later
// The bitonic networks for metrics of eight bits. A metric and its tag make one key of sixteen, and
// the two keys of each comparison lie in the same lane of two vectors. So a stage is a minimum and
// a maximum, and two interleavings bring the next stage's pairs together.
#if defined(SDPOLAR_KEYED_SORTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_KEYED_SORTER_INL_H
#undef SDPOLAR_KEYED_SORTER_INL_H
#else
#define SDPOLAR_KEYED_SORTER_INL_H
#endif

#include "arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Path p is in vector p % `count`. The rest of p makes the high bits of its word in the block,
/// and its frame the low ones. The lower tag wins a tie.
template <class K>
class keyed_bitonic {
    SDPOLAR_USING_LANES(K);
    static constexpr typename K::D d{};
    static constexpr unsigned count = 2 * K::planes, pairs = K::planes;
    static constexpr unsigned block_frames = 16 / K::width;
    static constexpr int word_bits = std::countr_zero(K::list_size / count); ///< of a path

public:
    /// Each tag is the path's origin, plus `Mark`.
    template <uint8_t Mark>
    static HWY_INLINE keyed_bitonic of(const row& metric) {
        keyed_bitonic made;
        row halves = K::each([&](unsigned p) {
            return K::shuffle(metric[p], table([](unsigned i, unsigned) {
                                  return pairs == 1 ? slot(i / 8, i % 8)
                                                    : slot(i / 8 + i / 4 % 2 * 2, i % 4);
                              }));
        });
        if constexpr (pairs == 2)
            interleave<uint32_t>(halves[0], halves[1]);
#pragma GCC unroll 2
        for (unsigned p = 0; p < pairs; p++) {
            made.d_keys[p] = table(
                [](unsigned i, unsigned pair) { return Mark + slot(pair + i / 8 * pairs, i % 8); },
                p);
            interleave<uint8_t>(made.d_keys[p], made.d_keys[p + pairs] = halves[p]);
        }
        return made;
    }

    template <bool Descending, int Bits = word_bits>
    HWY_INLINE void sort() {
        if constexpr (Bits > 0) {
            sort<Descending, Bits - 1>();
            regroup<Bits - 1>();
        } else if constexpr (pairs == 2) {
            order_pairs<Descending>();
        }
        // Two sorted runs meet end to end.
        if constexpr (pairs == 2)
            std::swap(d_keys[2], d_keys[3]);
#pragma GCC unroll 2
        for (unsigned p = pairs; Bits > 0 && p < count; p++)
            d_keys[p] = K::shuffle(d_keys[p], K::template indices<15, 16 - (16 >> Bits)>());
        finish<Descending, Bits, HWY_MIN(Bits, word_bits - 1)>();
    }

    /// Keeps the better half of these, which ascend, and the rivals, which descend.
    HWY_INLINE void merge(const keyed_bitonic& rivals) {
#pragma GCC unroll 4
        for (unsigned i = 0; i < count; i++)
            d_keys[i] = narrow(hn::Min(wide(d_keys[i]), wide(rivals.d_keys[i])));
        regroup<word_bits - 1>();
        finish<false, word_bits, word_bits - 1>();
    }

    HWY_INLINE void read(row& metric, row& tag) const {
        const V apart = table([](unsigned i, unsigned) {
            constexpr unsigned words = 8 / block_frames;
            return 2 * (i % words * block_frames + i % 8 / words) + i / 8;
        });
#pragma GCC unroll 2
        for (unsigned p = 0; p < pairs; p++)
            interleave<uint8_t>(tag[p] = K::shuffle(d_keys[2 * p], apart),
                                metric[p] = K::shuffle(d_keys[2 * p + 1], apart));
        if constexpr (pairs == 2) {
            interleave<uint16_t>(tag[0], tag[1]);
            interleave<uint16_t>(metric[0], metric[1]);
        }
    }

private:
    /// The origin of the path in a word of a vector.
    static constexpr unsigned slot(unsigned vector, unsigned word) {
        return word % block_frames * K::width + word / block_frames * count + vector;
    }

    /// The vector whose byte i of each block is make(i, pair).
    template <class F>
    static HWY_INLINE V table(F, unsigned pair = 0) {
        alignas(64) static constexpr auto bytes = [] {
            std::array<uint8_t, pairs * K::bytes_wide> made{};
            for (unsigned i = 0; i < made.size(); i++)
                made[i] = F()(i % 16, i / K::bytes_wide);
            return made;
        }();
        return hn::Load(d, &bytes[pair * K::bytes_wide]);
    }

    static HWY_INLINE auto wide(V v) {
        return hn::BitCast(typename K::template As<uint16_t>(), v);
    }
    template <class Wide>
    static HWY_INLINE V narrow(Wide v) {
        return hn::BitCast(d, v);
    }

    template <class Lane>
    static HWY_INLINE void interleave(V& first, V& second) {
        const typename K::template As<Lane> as;
        const auto a = hn::BitCast(as, first), b = hn::BitCast(as, second);
        first = narrow(hn::InterleaveLower(as, a, b));
        second = narrow(hn::InterleaveUpper(as, a, b));
    }

    /// The top bit of a word's place becomes the top bit of its vector's, which goes `Depth` down.
    template <int Depth>
    HWY_INLINE void regroup() {
#pragma GCC unroll 2
        for (unsigned p = 0; p < pairs; p++)
            interleave<hwy::UnsignedFromSize<(8 >> Depth)>>(d_keys[p], d_keys[p + pairs]);
    }

    template <bool Descending>
    static HWY_INLINE void order(V& first, V& second) {
        const V low = narrow(hn::Min(wide(first), wide(second)));
        const V high = narrow(hn::Max(wide(first), wide(second)));
        first = Descending ? high : low;
        second = Descending ? low : high;
    }

    template <bool Descending>
    HWY_INLINE void order_pairs() {
        order<Descending>(d_keys[0], d_keys[1]);
        order<Descending>(d_keys[2], d_keys[3]);
    }

    /// The stage whose pairs are in place, and all that follow it in a merge.
    template <bool Descending, int Bits, int Depth>
    HWY_INLINE void finish() {
#pragma GCC unroll 2
        for (unsigned p = 0; p < pairs; p++)
            order<Descending>(d_keys[p], d_keys[p + pairs]);
        if constexpr (Bits > 0) {
            regroup<Depth>();
            finish<Descending, Bits - 1, Depth>();
        } else if constexpr (pairs == 2) {
            order_pairs<Descending>();
        }
    }

    V d_keys[count];
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
