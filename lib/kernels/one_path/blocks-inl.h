// SPDX-License-Identifier: GPL-3.0-or-later
// The layout of a long list. Each path's messages lie together, so that a step can read them from
// any ancestor. Decisions want a block of paths in the lanes instead, and read them transposed.
#if defined(SDPOLAR_ONE_PATH_BLOCKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_BLOCKS_INL_H
#undef SDPOLAR_ONE_PATH_BLOCKS_INL_H
#else
#define SDPOLAR_ONE_PATH_BLOCKS_INL_H
#endif

#include "kernels/lanes-inl.h"

// GCC otherwise leaves the larger lambdas as calls, with their vectors in memory.
#define SDPOLAR_INLINE __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE::one_path {

// A block is four or eight paths.
inline constexpr size_t max_lanes = 8;
inline constexpr hn::CappedTag<float, max_lanes> df;
inline constexpr hn::CappedTag<int32_t, max_lanes> di;
inline constexpr size_t lanes = hn::MaxLanes(df);
using F = hn::Vec<hn::CappedTag<float, max_lanes>>;
using I = hn::Vec<hn::CappedTag<int32_t, max_lanes>>;
using M = hn::Mask<hn::CappedTag<int32_t, max_lanes>>;

HWY_INLINE F real(I bits) {
    return hn::BitCast(df, bits);
}
HWY_INLINE I bits_of(F value) {
    return hn::BitCast(di, value);
}
HWY_INLINE I all(int32_t value) {
    return hn::Set(di, value);
}
HWY_INLINE I load(const int32_t* from) {
    return hn::LoadU(di, from);
}
HWY_INLINE void store(I value, int32_t* to) {
    hn::StoreU(value, di, to);
}
HWY_INLINE I high_half(I words) {
    const hn::RebindToUnsigned<decltype(di)> d;
    return hn::BitCast(di, hn::ShiftRight<16>(hn::BitCast(d, words)));
}

/// The entries of `from` at some `places`, ANDed with `mask`. The gather instruction is slower.
HWY_INLINE I gather(const int32_t* from, const int32_t* places, uint32_t mask) {
    const hn::Repartition<uint64_t, decltype(di)> d;
    const auto two = [&](size_t i) SDPOLAR_INLINE {
        return hn::BitCast(
            d, hn::OddEven(all(from[places[i + 1] & mask]), all(from[places[i] & mask])));
    };
    const auto four = [&](size_t i) SDPOLAR_INLINE {
        return hn::BitCast(di, hn::OddEven(two(i + 2), two(i)));
    };
    return lanes > 4 ? hn::ConcatUpperLower(di, four(4), four(0)) : four(0);
}

HWY_INLINE unsigned bits_of(M mask) {
    uint8_t bits[8];
    hn::StoreMaskBits(di, mask, bits);
    return bits[0];
}

/// Negates the values whose `sign` has its top bit set.
HWY_INLINE F flipped(F values, I sign) {
    return hn::Xor(values, real(hn::And(sign, hn::SignBit(di))));
}

/// The messages of every path at one node. Under eight positions, the padding holds anything.
template <class T>
struct messages {
    T* values;
    size_t size;
    size_t stride; ///< 0 at the root, which all paths share

    HWY_INLINE T* operator[](size_t path) const { return values + path * stride; }

    /// Calls use(i, message) for `count` positions, up to eight, of the block that starts at `p`.
    template <class Use>
    HWY_INLINE void columns(size_t p, size_t start, size_t count, Use use) const {
        constexpr size_t in_word = 4 / sizeof(T);
#pragma GCC unroll 2
        for (size_t first = 0; first < 8; first += 4 * in_word) {
            const auto row = [&](size_t j) SDPOLAR_INLINE {
                const hn::FixedTag<int32_t, 4> d;
                const auto four = [&](size_t path) SDPOLAR_INLINE {
                    return hn::Load(d, reinterpret_cast<int32_t*>((*this)[path] + start + first));
                };
#if HWY_MAX_BYTES > 16
                return hn::Combine(di, four(p + 4 + j), four(p + j));
#else
                return four(p + j);
#endif
            };
            I words[] = {row(0), row(1), row(2), row(3)};
            transpose(di, words);
#pragma GCC unroll 8
            for (size_t i = 0; i < 4 * in_word; i++) {
                const I word = words[i / in_word];
                const I high = hn::ShiftRight<16>(i % 2 ? word : hn::ShiftLeft<16>(word));
                if (first + i < count)
                    use(start + first + i, in_word == 1 ? real(word) : hn::ConvertTo(df, high));
            }
        }
    }

    /// The same for every position.
    template <class Use>
    HWY_INLINE void columns(size_t p, Use use) const {
        if (size < 8)
            return columns(p, 0, size, use);
        for (size_t start = 0; start < size; start += 8)
            columns(p, start, 8, use);
    }
};

/// Hands out a workspace in pieces, or with none only measures them.
struct arena {
    uint8_t* memory;
    size_t used = 0;

    /// The gap takes padding, and keeps the pieces apart in the cache's sets.
    template <class T = int32_t>
    T* claim(size_t count) {
        const size_t start = std::exchange(used, used + (count * sizeof(T) / 64 + 5) * 64);
        return memory ? reinterpret_cast<T*>(memory + start) : nullptr;
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE::one_path
HWY_AFTER_NAMESPACE();
#endif
