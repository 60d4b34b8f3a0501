// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic of each precision, on vectors of unsigned lanes.
//
// A message is a signed log-likelihood ratio, negative for 1. A metric is a sum of magnitudes, and
// smaller is better. It is never negative, so even as a float it orders like an unsigned integer.
#if defined(SDPOLAR_ARITHMETIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ARITHMETIC_INL_H
#undef SDPOLAR_ARITHMETIC_INL_H
#else
#define SDPOLAR_ARITHMETIC_INL_H
#endif

#include "lanes-inl.h"
#include <bit>
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Integers, which saturate.
template <class T, class D>
struct arithmetic {
    using U = hwy::MakeUnsigned<T>;
    static constexpr D du{};
    static constexpr hn::Rebind<T, D> ds{};
    using V = hn::Vec<D>;

    static constexpr T certain = std::numeric_limits<T>::max();
    static HWY_INLINE V worst() { return hn::Set(du, std::numeric_limits<U>::max()); }

    static HWY_INLINE auto in(V v) { return hn::BitCast(ds, v); }
    static HWY_INLINE V out(hn::Vec<hn::Rebind<T, D>> v) { return hn::BitCast(du, v); }

    /// sign(a) sign(b) min(|a|, |b|)
    static HWY_INLINE V min_sum(V a, V b) {
        const auto larger = hn::Max(in(a), in(b));
        return out(hn::Max(hn::Min(in(a), in(b)), hn::SaturatedSub(hn::Zero(ds), larger)));
    }
    static HWY_INLINE V add(V a, V b) { return out(hn::SaturatedAdd(in(a), in(b))); }
    static HWY_INLINE V subtract(V a, V b) { return out(hn::SaturatedSub(in(a), in(b))); }

    static HWY_INLINE auto says_one(V a) { return hn::RebindMask(du, hn::Lt(in(a), hn::Zero(ds))); }
    static HWY_INLINE V if_negative(V test, V yes, V no) {
        return out(hn::IfNegativeThenElse(in(test), in(yes), in(no)));
    }
    static HWY_INLINE V magnitude(V a) { return out(hn::Abs(in(a))); }
    static HWY_INLINE V cost_of_one(V a) { return out(hn::Max(in(a), hn::Zero(ds))); }
    static HWY_INLINE V cost_of_zero(V a) { return hn::Sub(cost_of_one(a), a); }

    static HWY_INLINE V plus(V a, V b) { return hn::SaturatedAdd(a, b); }
    static HWY_INLINE V minus(V a, V b) { return hn::SaturatedSub(a, b); }

    /// A running total of metrics, in two digits.
    static HWY_INLINE void accumulate(V& low, V& high, V more) {
        low = hn::Add(low, more);
        const auto no_carry = hn::Eq(hn::Min(low, more), more);
        high = plus(high, hn::IfThenZeroElse(no_carry, hn::Set(du, 1)));
    }
    static float total(U low, U high) { return low + high * float(1 << 8 * sizeof(U)); }
};

template <class D>
struct arithmetic<float, D> {
    using U = uint32_t;
    static constexpr D du{};
    static constexpr hn::Rebind<float, D> df{};
    using V = hn::Vec<D>;

    // Both are finite, so that no difference is NaN, and no sum of `certain` comes near worst().
    static constexpr float certain = 0x1p40f;
    static HWY_INLINE V worst() { return out(hn::Set(df, 0x1p100f)); }

    static HWY_INLINE hn::Vec<hn::Rebind<float, D>> in(V v) { return hn::BitCast(df, v); }
    static HWY_INLINE V out(hn::Vec<hn::Rebind<float, D>> v) { return hn::BitCast(du, v); }

    static HWY_INLINE V min_sum(V a, V b) {
        return hn::OrAnd(hn::Min(magnitude(a), magnitude(b)), hn::Xor(a, b), hn::SignBit(du));
    }
    static HWY_INLINE V add(V a, V b) { return out(hn::Add(in(a), in(b))); }
    static HWY_INLINE V subtract(V a, V b) { return out(hn::Sub(in(a), in(b))); }

    static HWY_INLINE hn::Mask<D> says_one(V a) {
        const hn::RebindToSigned<D> di;
        return hn::RebindMask(du, hn::Lt(hn::BitCast(di, a), hn::Zero(di)));
    }
    static HWY_INLINE V if_negative(V test, V yes, V no) {
        return hn::IfThenElse(says_one(test), yes, no);
    }
    static HWY_INLINE V magnitude(V a) { return hn::AndNot(hn::SignBit(du), a); }
    static HWY_INLINE V cost_of_one(V a) { return hn::IfThenZeroElse(says_one(a), a); }
    static HWY_INLINE V cost_of_zero(V a) { return hn::IfThenElseZero(says_one(a), magnitude(a)); }

    static HWY_INLINE V plus(V a, V b) { return add(a, b); }
    static HWY_INLINE V minus(V a, V b) { return subtract(a, b); }

    static HWY_INLINE void accumulate(V& low, V&, V more) { low = add(low, more); }
    static float total(U low, U) { return std::bit_cast<float>(low); }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
