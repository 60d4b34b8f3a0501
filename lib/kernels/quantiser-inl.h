// SPDX-License-Identifier: GPL-3.0-or-later
// Soft values at any scale to the decoder's messages.
//
// A frame with K unfrozen bits is scaled by its K-th largest finite magnitude. It needs about that
// many good values, so its hard decisions turn on magnitudes near this one, whatever the rate.
// Erasures and a few huge values barely move it. It is found by counting, so every
// instruction set finds the same.
#if defined(SDPOLAR_QUANTISER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_QUANTISER_INL_H
#undef SDPOLAR_QUANTISER_INL_H
#else
#define SDPOLAR_QUANTISER_INL_H
#endif

#include "arithmetic-inl.h"
#include "decoder/engine.h"
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <class T>
class frame_quantiser {
public:
    static frame_measure run(const float* soft, const channel_map& map, quantiser_state& state,
                             uint8_t* quantised) {
        frame_quantiser it(soft, map, state.keys);
        const auto [smallest, largest] = it.template make_keys<false>();
        const bool special = largest >= infinity_key;
        if (special)
            it.template make_keys<true>();
        const size_t nonzero = special || smallest == 0 ? it.at_least(1) : map.length;
        const size_t certain = special ? it.at_least(infinity_key) : 0;

        float typical = 1;
        if (nonzero > certain) {
            const size_t finite = nonzero - certain;
            const size_t rank = std::clamp(state.unfrozen, (finite + 3) / 4, finite - finite / 32);
            if (state.guess == 0) // noisy BPSK peaks at about three times its typical magnitude
                state.guess = std::clamp(largest / bin_keys - 7, 1, infinity_key / bin_keys - 1);
            state.guess = it.last_bin_with(certain + rank, state.guess);
            typical = std::bit_cast<float>((state.guess * bin_keys + bin_keys / 2) << 16);
        }
        float scale = std::min(state.level / typical, 0x1p126f);
        if constexpr (std::is_same_v<T, float>) // a power of two rounds nothing
            scale = std::bit_cast<float>(std::bit_cast<uint32_t>(scale) & 0x7F800000);

        T* out = reinterpret_cast<T*>(quantised);
        if (special)
            it.template convert<true, true>(-scale, out);
        else if (std::bit_cast<float>((largest + 1) << 16) * scale > certain_value)
            it.template convert<false, true>(-scale, out);
        else
            it.template convert<false, false>(-scale, out);
        std::fill(out + it.d_padded, out + map.stride, T(0));
        out[map.length + 1] = certain_value;

        const bool hard =
            largest == one_key && nonzero < map.length &&
            std::all_of(soft, soft + map.length, [](float x) { return x == 0 || x == 1; });
        return {1 / scale, uint32_t(nonzero), hard};
    }

private:
    // A key is the top half of a magnitude's bits. A bin of 32 keys is a quarter of an octave.
    static constexpr int infinity_key = 0x7F80, one_key = 0x3F80, bin_keys = 32;
    static constexpr hn::ScalableTag<float> df{};
    static constexpr hn::ScalableTag<uint32_t> d32{};
    static constexpr hn::ScalableTag<int16_t> d16{};
    static constexpr T certain_value =
        arithmetic<T, hn::ScalableTag<hwy::MakeUnsigned<T>>>::certain;
    static constexpr size_t floats = vector_bytes / 4, chunk = 2 * floats;

    HWY_INLINE frame_quantiser(const float* soft, const channel_map& map, uint16_t* keys)
        : d_soft(soft), d_signs(map.signs.empty() ? nullptr : map.signs.data()),
          d_keys(reinterpret_cast<int16_t*>(keys)), d_whole(map.length / chunk * chunk),
          d_padded((map.length + chunk - 1) / chunk * chunk) {
        if (d_padded > d_whole) {
            std::memset(d_tail, 0, sizeof(d_tail));
            std::memcpy(d_tail, soft + d_whole, (map.length - d_whole) * sizeof(float));
        }
    }

    /// Calls use(offset, first, second) for each two vectors of the frame, padded with zeros.
    template <bool ClearNan, class F>
    HWY_INLINE void for_chunks(F use) const {
        const auto load = [](const float* from) {
            const auto v = hn::LoadU(df, from);
            return ClearNan ? hn::IfThenZeroElse(hn::IsNaN(v), v) : v;
        };
        const float* soft = d_soft;
        const size_t whole = d_whole;
        for (size_t i = 0; i < whole; i += chunk)
            use(i, load(soft + i), load(soft + i + floats));
        if (d_padded > whole)
            use(whole, load(d_tail), load(d_tail + floats));
    }

    /// Returns the smallest key and the largest.
    template <bool ClearNan>
    HWY_INLINE std::pair<int, int> make_keys() {
        auto smallest = hn::Set(d16, 0x7FFF), largest = hn::Zero(d16);
        int16_t* keys = d_keys;
        for_chunks<ClearNan>([&](size_t i, auto first, auto second) {
            const auto low = hn::BitCast(d16, hn::ShiftRight<16>(hn::BitCast(d32, first)));
            const auto key =
                hn::And(hn::OddEven(hn::BitCast(d16, second), low), hn::Set(d16, 0x7FFF));
            hn::Store(key, d16, keys + i);
            smallest = hn::Min(smallest, key);
            largest = hn::Max(largest, key);
        });
        return {hn::GetLane(hn::MinOfLanes(d16, smallest)),
                hn::GetLane(hn::MaxOfLanes(d16, largest))};
    }

    HWY_INLINE size_t at_least(int key) const {
        const auto below = hn::Set(d16, key - 1);
        auto counts = hn::Zero(d16);
#pragma GCC unroll 4
        for (size_t i = 0; i < d_padded; i += chunk) {
            const auto above = hn::Gt(hn::Load(d16, d_keys + i), below);
            counts = hn::Sub(counts, hn::VecFromMask(d16, above));
        }
        const uint32_t sums = hn::GetLane(hn::SumOfLanes(d32, hn::BitCast(d32, counts)));
        return (sums & 0xFFFF) + (sums >> 16); // each half is at most max_length / 2
    }

    /// The highest bin with `wanted` keys in or above it: strides out from the guess, then halves.
    HWY_INLINE int last_bin_with(size_t wanted, int guess) const {
        int low = 0, high = infinity_key / bin_keys; // the answer is in [low, high)
        int probe = guess;
        for (int stride = 1; high - low > 1; stride *= 2) {
            const bool enough = at_least(probe * bin_keys) >= wanted;
            (enough ? low : high) = probe;
            probe += enough ? stride : -stride;
            if (probe <= low || probe >= high)
                probe = (low + high) / 2;
        }
        return low;
    }

    template <bool ClearNan, bool Saturate>
    HWY_INLINE void convert(float scale, T* out) const {
        const auto factor = hn::Set(df, scale), limit = hn::Set(df, certain_value);
        const float* signs = d_signs;
        const auto one = [&](size_t i, auto v) {
            // -0.0 becomes 0.0, or its sign would decide ties.
            if constexpr (std::is_same_v<T, float>)
                v = hn::Add(v, hn::Zero(df));
            v = hn::Mul(v, signs ? hn::Mul(factor, hn::LoadU(df, signs + i)) : factor);
            if constexpr (Saturate)
                v = hn::Min(hn::Max(v, hn::Neg(limit)), limit);
            return v;
        };
        for_chunks<ClearNan>([&](size_t i, auto first, auto second) {
            store(one(i, first), one(i + floats, second), out + i);
        });
    }

    template <class V>
    static HWY_INLINE void store(V first, V second, T* out) {
        if constexpr (std::is_same_v<T, float>) {
            hn::StoreU(first, df, out);
            hn::StoreU(second, df, out + floats);
        } else {
            // Adding 1.5 * 2^23 rounds to the nearest integer, and leaves it in the low bits.
            const auto bias = hn::Set(df, 0x1.8p23f);
            const hn::ScalableTag<uint16_t> du;
            const auto words = hn::ConcatEven(du, hn::BitCast(du, hn::Add(second, bias)),
                                              hn::BitCast(du, hn::Add(first, bias)));
            const hn::Rebind<T, decltype(du)> narrow;
            if constexpr (sizeof(T) == 1)
                hn::StoreU(hn::DemoteTo(narrow, hn::BitCast(d16, words)), narrow, out);
            else
                hn::StoreU(hn::BitCast(d16, words), narrow, out);
        }
    }

    const float *d_soft, *d_signs;
    int16_t* d_keys;
    size_t d_whole, d_padded;
    float d_tail[chunk];
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
