// SPDX-License-Identifier: GPL-3.0-or-later
// The steps down and up the tree, for a range of paths, with one path's positions in the lanes.
//
// Most nodes are a vector or two, and finding their addresses would cost more than the arithmetic.
// So each kernel has a `Count`: the length of its loop where that is short, and otherwise 0.
#if defined(SDPOLAR_ONE_PATH_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_STEPS_INL_H
#undef SDPOLAR_ONE_PATH_STEPS_INL_H
#else
#define SDPOLAR_ONE_PATH_STEPS_INL_H
#endif

#include "blocks-inl.h"
#include "kernels/arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE::one_path {

template <class U>
inline constexpr auto lane_bits = [] {
    std::array<U, 16> table{};
    for (unsigned i = 0; i < 16; i++)
        table[i] = 1 << i;
    return table;
}();

/// b + a, or b - a at those of the positions from `i` on that have a one in `bits`.
template <class T, class D, class V>
HWY_INLINE V signed_sum(D d, V b, V a, const void* bits, size_t i) {
    hn::Mask<D> ones;
    if constexpr (hn::MaxLanes(D()) > 16) {
        ones = hn::LoadMaskBits(d, static_cast<const uint8_t*>(bits) + i / 8);
    } else {
        using U = hn::TFromD<D>;
        ones = hn::TestBit(hn::Set(d, static_cast<const uint16_t*>(bits)[i / 16]),
                           hn::LoadU(d, &lane_bits<U>[hn::MaxLanes(d) < 16 ? i % 16 : 0]));
    }
    return hn::IfThenElse(ones, arithmetic<T, D>::subtract(b, a), arithmetic<T, D>::add(b, a));
}

/// f or g, and with `Deeper` f of that.
template <class T, bool Lower, bool Deeper>
struct descent {
    messages<T> in;
    T *out, *deeper;
    const int32_t *origin, *left;
    bool keep = true; ///< if not, a long loop writes every path's `out` over the first's

    template <size_t Count>
    HWY_NOINLINE void run(size_t start, size_t end) const {
        constexpr size_t unrolled = Count ? Count : 32;
        using U = hwy::MakeUnsigned<T>;
        using D = hn::CappedTag<U, unrolled>;
        using math = arithmetic<T, D>;
        constexpr D d;
        const descent it = *this;
        const size_t count = Count ? Count : in.size >> (1 + Deeper), stride = count << Deeper;
        const size_t across = stride == 8 ? in.size / 2 : stride;
        for (size_t p = start; p < end; p++) {
            const U* from = reinterpret_cast<U*>(it.in[Lower ? it.origin[p] : p]);
            U* to = reinterpret_cast<U*>(it.out) + (Count || it.keep ? p * stride : 0);
            U* below = reinterpret_cast<U*>(it.deeper) + p * count;
            const int32_t* bits = it.left + p * ((stride + 31) / 32);
            const auto butterfly = [&](size_t far, size_t i) SDPOLAR_INLINE {
                const auto a = hn::Load(d, from + far + i),
                           b = hn::LoadU(d, from + across + far + i);
                const auto made = !Lower  ? math::min_sum(a, b)
                                  : Count ? signed_sum<T>(d, b, a, bits, far + i)
                                          : signed_sum<T>(d, b, a, bits + far / 32, i);
                hn::Store(made, d, to + far + i);
                return made;
            };
            for (const U* const last = from + count; from != last;
                 from += unrolled, to += unrolled, below += unrolled, bits += unrolled / 32)
#pragma GCC unroll 4
                for (size_t i = 0; i < unrolled; i += hn::MaxLanes(d)) {
                    const auto first = butterfly(0, i);
                    if constexpr (Deeper)
                        hn::Store(math::min_sum(first, butterfly(count, i)), d, below + i);
                }
        }
    }
};

/// g after a left half of zeros. Also sums f's negative values, in `width` columns.
template <class T>
struct skip {
    static constexpr size_t width = 16;

    messages<T> in;
    T *out, *against;

    template <size_t Count>
    HWY_NOINLINE void run(size_t start, size_t end) const {
        constexpr size_t unrolled = Count == 8 ? 8 : width;
        using U = hwy::MakeUnsigned<T>;
        using D = hn::CappedTag<U, unrolled>;
        using math = arithmetic<T, D>;
        constexpr D d;
        const skip it = *this;
        const size_t count = Count ? Count : in.size / 2, across = Count == 8 ? in.size / 2 : count;
        for (size_t p = start; p < end; p++)
#pragma GCC unroll 4
            for (size_t lane = 0; lane < unrolled; lane += hn::MaxLanes(d)) {
                const U* const from = reinterpret_cast<U*>(it.in[p]);
                auto sum = hn::Zero(d);
#pragma GCC unroll 2
                for (size_t i = 0; i < count; i += unrolled) {
                    const auto a = hn::Load(d, from + i + lane),
                               b = hn::LoadU(d, from + across + i + lane);
                    hn::Store(math::add(b, a), d,
                              reinterpret_cast<U*>(it.out) + p * count + i + lane);
                    sum = math::subtract(sum, math::cost_of_zero(math::min_sum(a, b)));
                }
                hn::Store(sum, d, reinterpret_cast<U*>(it.against) + p * width + lane);
            }
    }
};

/// (left ^ right, right), for halves of whole words.
struct combination {
    size_t words;
    const int32_t *left, *right, *left_origin;
    int32_t *out, *origin;

    template <size_t Count>
    HWY_NOINLINE void run(size_t start, size_t end) const {
        constexpr hn::CappedTag<int32_t, Count ? Count : 8> d;
        const combination it = *this;
        const size_t count = Count ? Count : words;
        for (size_t p = start; p < end; p++) {
            const size_t from = it.origin[p];
            it.origin[p] = it.left_origin[from];
            for (size_t i = 0; i < count; i += hn::MaxLanes(d)) {
                const auto second = hn::Load(d, it.right + p * count + i);
                const auto first = hn::Xor(hn::Load(d, it.left + from * count + i), second);
                hn::Store(first, d, it.out + 2 * p * count + i);
                hn::Store(second, d, it.out + (2 * p + 1) * count + i);
            }
        }
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE::one_path
HWY_AFTER_NAMESPACE();
#endif
