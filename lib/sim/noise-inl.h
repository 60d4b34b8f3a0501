// SPDX-License-Identifier: GPL-3.0-or-later
// Uniform, Gaussian and Rayleigh samples. They are the same on every instruction set: there are
// always sixteen generators, and every float operation is exactly rounded and none is fused.
#if defined(SDPOLAR_SIM_NOISE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_SIM_NOISE_INL_H
#undef SDPOLAR_SIM_NOISE_INL_H
#else
#define SDPOLAR_SIM_NOISE_INL_H
#endif

#include "random.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::sim::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t chunk = 1024;

/// Each method fills `count` values, at most a chunk, in room for `count` rounded up to 32.
class noise_source {
public:
    noise_source(batch_seed seed, stream use) {
        split_mix seeder(seed, use);
        for (size_t lane = 0; lane < width; ++lane)
            for (size_t word = 0; word < 4; word += 2) {
                const uint64_t bits = seeder();
                d_state[word][lane] = uint32_t(bits);
                d_state[word + 1][lane] = uint32_t(bits >> 32);
            }
    }

    /// xoshiro128++ (Blackman and Vigna).
    void uniform(uint32_t* HWY_RESTRICT out, size_t count) {
        for (size_t lane = 0; lane < width; lane += hn::Lanes(du)) {
            words a = hn::Load(du, d_state[0] + lane), b = hn::Load(du, d_state[1] + lane);
            words c = hn::Load(du, d_state[2] + lane), d = hn::Load(du, d_state[3] + lane);
            for (size_t at = 0; at < count; at += width) {
                hn::StoreU(hn::RotateRight<25>(a + d) + a, du, out + at + lane);
                const words ac = a ^ c, bd = b ^ d;
                a = a ^ bd;
                c = ac ^ hn::ShiftLeft<9>(b);
                b = b ^ ac;
                d = hn::RotateRight<21>(bd);
            }
            hn::Store(a, du, d_state[0] + lane);
            hn::Store(b, du, d_state[1] + lane);
            hn::Store(c, du, d_state[2] + lane);
            hn::Store(d, du, d_state[3] + lane);
        }
    }

    /// Box-Muller, with unit variance. The radius reaches 7.4, which one pair in 10^12 exceeds.
    void gaussian(float* HWY_RESTRICT out, size_t count) {
        // Short loops overlap their iterations better than one long one.
        uniform(d_draws, (count + 2 * width - 1) / (2 * width) * (2 * width));
        for (size_t at = 0; at < count; at += 2 * width)
            for (size_t i = at; i < at + width; i += hn::Lanes(du))
                hn::StoreU(exponential(draw(i), draw(i + width)), df, out + i);
        for (size_t at = 0; at < count; at += 2 * width)
            for (size_t i = at; i < at + width; i += hn::Lanes(du))
                to_cartesian(draw(i + width), out + i, out + i + width);
    }

    /// Amplitudes of unit mean power.
    void rayleigh(float* HWY_RESTRICT out, size_t count) {
        uniform(d_draws, count);
        for (size_t i = 0; i < count; i += hn::Lanes(du))
            hn::StoreU(hn::Sqrt(exponential(draw(i), hn::Set(du, 128))), df, out + i);
    }

private:
    static constexpr size_t width = 16;
    static constexpr hn::CappedTag<uint32_t, width> du{};
    static constexpr hn::CappedTag<int32_t, width> di{};
    static constexpr hn::CappedTag<float, width> df{};
    using words = hn::Vec<hn::CappedTag<uint32_t, width>>;
    using floats = hn::Vec<hn::CappedTag<float, width>>;

    HWY_INLINE words draw(size_t at) const { return hn::Load(du, d_draws + at); }

    static HWY_INLINE floats all(float value) { return hn::Set(df, value); }

    static HWY_INLINE floats to_float(words value) {
        return hn::ConvertTo(df, hn::BitCast(di, value));
    }

    /// The polynomial with these coefficients, lowest degree first.
    template <class... Rest>
    static HWY_INLINE floats horner(floats x, float first, Rest... rest) {
        if constexpr (sizeof...(rest) == 0)
            return all(first);
        else
            return all(first) + x * horner(x, rest...);
    }

    /// -ln u, for a uniform u made of 31 bits of `coarse` and the low 8 bits of `fine`.
    static HWY_INLINE floats exponential(words coarse, words fine) {
        const floats fraction = to_float(fine & hn::Set(du, 255)) + all(0.5f);
        const floats u_2e39 = to_float(hn::ShiftRight<1>(coarse)) * all(256) + fraction;
        // u = 2^power (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
        const auto bits = hn::BitCast(di, u_2e39);
        const auto power = hn::ShiftRight<23>(bits - hn::Set(di, 0x3F3504F3));
        const floats f = hn::BitCast(df, bits - hn::ShiftLeft<23>(power)) - all(1);
        const floats log1p = f * horner(f, 1.0f, -0.500003751f, 0.33334606f, -0.24968907f,
                                        0.199133479f, -0.172782061f, 0.161262479f, -0.0989535074f);
        return hn::ConvertTo(df, hn::Set(di, 39) - power) * all(0.693147181f) - log1p;
    }

    /// From half the squared radius in `x`, and random `bits`: bits 8 to 29 give an angle in
    /// the first quadrant, pi/4 (1 + t), and the top two the signs.
    static HWY_INLINE void to_cartesian(words bits, float* x, float* y) {
        const floats scale = hn::Sqrt(hn::LoadU(df, x));
        const floats t =
            to_float(hn::ShiftLeft<2>(hn::AndNot(hn::Set(du, 255), bits))) * all(0x1p-31f) +
            all(0x1p-22f);
        const floats tt = t * t;
        const floats sine =
            t * horner(tt, 0.785398161f, -0.0807454347f, 0.0024900068f, -3.59542907e-5f);
        const floats cosine = horner(tt, 1.0f, -0.308424252f, 0.0158499107f, -0.000318877475f);
        const words sign = hn::Set(du, 0x80000000);
        hn::StoreU((scale * (cosine - sine)) ^ hn::BitCast(df, bits & sign), df, x);
        hn::StoreU((scale * (cosine + sine)) ^ hn::BitCast(df, hn::ShiftLeft<1>(bits) & sign), df,
                   y);
    }

    alignas(64) uint32_t d_state[4][width];
    alignas(64) uint32_t d_draws[chunk];
};

} // namespace gr::sdpolar::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
