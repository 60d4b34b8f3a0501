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
    static HWY_FLATTEN frame_measure run(const float* soft, const channel_map& map,
                                         quantiser_state& state, uint8_t* quantised) {
        float padded[run_floats];
        if (map.length < run_floats) {
            std::fill_n(padded, run_floats, 0.0f);
            std::copy_n(soft, map.length, padded);
        }
        const frame_quantiser it(map.length < run_floats ? padded : soft, map, state.keys);
        survey seen = it.template make_keys<false>(state.guess);
        const int largest = seen.largest;
        const bool special = largest >= infinity_key;
        if (special)
            seen = it.template make_keys<true>(state.guess);
        const size_t nonzero = seen.has_zeros ? it.template at_least<1>(1)[0] : it.d_length;
        const size_t certain = special ? it.template at_least<1>(infinity_key)[0] : 0;

        float typical = 1;
        if (nonzero > certain) {
            const size_t finite = nonzero - certain;
            const size_t rank = std::clamp(state.unfrozen, (finite + 3) / 4, finite - finite / 32);
            const int bin = it.last_bin_with(certain + rank, seen, state.guess);
            typical = std::bit_cast<float>((bin * bin_keys + bin_keys / 2) << 16);
        }
        float scale = std::min(state.level / typical, 0x1p126f);
        if constexpr (std::is_same_v<T, float>) // a power of two rounds nothing
            scale = std::bit_cast<float>(std::bit_cast<uint32_t>(scale) & 0x7F800000);

        T* out = reinterpret_cast<T*>(quantised);
        std::fill_n(out + map.stride - 32, 32, T(0));
        if (special)
            it.template convert<true, true>(-scale, out);
        else if (std::bit_cast<float>((largest + 1) << 16) * scale > certain_value)
            it.template convert<false, true>(-scale, out);
        else
            it.template convert<false, false>(-scale, out);
        out[map.length] = 0;
        out[map.length + 1] = certain_value;

        const bool hard =
            largest == one_key && nonzero < map.length &&
            std::all_of(soft, soft + map.length, [](float x) { return x == 0 || x == 1; });
        return {1 / scale, uint32_t(nonzero), hard};
    }

private:
    // A key is the top half of a magnitude's bits. A bin of 32 keys is a quarter of an octave.
    static constexpr int infinity_key = 0x7F80, one_key = 0x3F80, bin_keys = 32;
    static constexpr int infinity_bin = infinity_key / bin_keys;
    static constexpr hn::ScalableTag<float> df{};
    static constexpr hn::ScalableTag<uint32_t> d32{};
    static constexpr hn::ScalableTag<int16_t> d16{};
    static constexpr T certain_value =
        arithmetic<T, hn::ScalableTag<hwy::MakeUnsigned<T>>>::certain;
    static constexpr size_t floats = vector_bytes / 4, chunk = 2 * floats, run_floats = 32;

    /// How many keys lie in or above each of some bins in a row.
    static constexpr int window = 3;
    using window_counts = std::array<uint32_t, window>;
    struct survey {
        window_counts counts;
        int largest;
        bool has_zeros;
    };

    HWY_INLINE frame_quantiser(const float* soft, const channel_map& map, uint16_t* keys)
        : d_soft(soft), d_signs(map.signs.empty() ? nullptr : map.signs.data()),
          d_keys(reinterpret_cast<int16_t*>(keys)), d_length(std::max(map.length, run_floats)) {}

    template <bool ClearNan>
    HWY_INLINE auto load(size_t i) const {
        const auto v = hn::LoadU(df, d_soft + i);
        return ClearNan ? hn::IfThenZeroElse(hn::IsNaN(v), v) : v;
    }

    /// Counts the keys that reach `least`, and those that reach each further bin.
    template <int Bins>
    struct counter {
        hn::Vec<decltype(d16)> below[Bins], counts[Bins];

        HWY_INLINE explicit counter(int least) {
#pragma GCC unroll 4
            for (int bin = 0; bin < Bins; bin++) {
                below[bin] = hn::Add(hn::Set(d16, least), hn::Set(d16, bin * bin_keys - 1));
                counts[bin] = hn::Zero(d16);
            }
        }
        HWY_INLINE void add(hn::Vec<decltype(d16)> keys) {
#pragma GCC unroll 4
            for (int bin = 0; bin < Bins; bin++)
                counts[bin] = hn::Sub(counts[bin], hn::VecFromMask(d16, hn::Gt(keys, below[bin])));
        }
        HWY_INLINE std::array<uint32_t, Bins> totals() const {
            std::array<uint32_t, Bins> made;
#pragma GCC unroll 4
            for (int bin = 0; bin < Bins; bin++) {
                const uint32_t two =
                    hn::GetLane(hn::SumOfLanes(d32, hn::BitCast(d32, counts[bin])));
                made[bin] = (two & 0xFFFF) + (two >> 16); // each half is at most max_length / 2
            }
            return made;
        }
    };

    template <bool ClearNan>
    HWY_INLINE survey make_keys(int first_bin) const {
        auto smallest = hn::Set(d16, 0x7FFF), largest = hn::Zero(d16);
        counter<window> tally(first_bin * bin_keys);
        const auto keys_of = [](auto first, auto second) {
            const auto low = hn::BitCast(d16, hn::ShiftRight<16>(hn::BitCast(d32, first)));
            return hn::And(hn::OddEven(hn::BitCast(d16, second), low), hn::Set(d16, 0x7FFF));
        };
        const auto take = [&](size_t i, auto keys) {
            hn::Store(keys, d16, d_keys + i);
            largest = hn::Max(largest, keys);
            tally.add(keys);
        };
        const size_t whole = d_length / chunk * chunk;
#pragma GCC unroll 4
        for (size_t i = 0; i < whole; i += chunk) {
            const auto keys = keys_of(load<ClearNan>(i), load<ClearNan>(i + floats));
            smallest = hn::Min(smallest, keys);
            take(i, keys);
        }
        if (whole < d_length) { // the last chunk overlaps the one before
            const size_t last = d_length - chunk;
            const auto first = load<ClearNan>(last), second = load<ClearNan>(last + floats);
            const auto unseen = [&](auto v, size_t at) {
                return hn::IfThenZeroElse(hn::FirstN(df, whole - std::min(whole, at)), v);
            };
            smallest = hn::Min(smallest, keys_of(first, second));
            take(whole, keys_of(unseen(first, last), unseen(second, last + floats)));
        }
        return {tally.totals(), hn::GetLane(hn::MaxOfLanes(d16, largest)),
                !hn::AllFalse(d16, hn::Eq(smallest, hn::Zero(d16)))};
    }

    template <int Bins>
    HWY_INLINE std::array<uint32_t, Bins> at_least(int key) const {
        counter<Bins> tally(key);
#pragma GCC unroll 2
        for (size_t i = 0; i < d_length; i += chunk)
            tally.add(hn::Load(d16, d_keys + i));
        return tally.totals();
    }

    /// The highest bin with `wanted` keys in or above it. `first` is where the window of `seen`
    /// starts. Until it holds the answer, that strides out, and then halves what is left.
    HWY_INLINE int last_bin_with(size_t wanted, survey seen, int& first) const {
        int low = 0, high = infinity_bin; // the answer is in [low, high)
        for (int stride = 1;; stride *= 2) {
            int enough = 0;
#pragma GCC unroll 4
            for (const size_t keys : seen.counts)
                enough += keys >= wanted;
            if (enough > 0 && enough < window)
                return first + enough - 1;
            enough ? low = first + window - 1 : high = first;
            if (high - low <= 1)
                return low;
            int probe = enough ? low + stride - 1 : high - stride;
            // Noisy BPSK peaks at about three times its typical magnitude.
            if (const int usual = seen.largest / bin_keys - 7; stride == 1)
                probe = std::abs(usual - probe) > 3 ? std::clamp(usual, low, high - 1) : probe;
            if (probe < low || probe >= high)
                probe = (low + high) / 2;
            first = std::clamp(enough ? probe - 1 : probe, 1, infinity_bin + 1 - window);
            seen.counts = at_least<window>(first * bin_keys);
        }
    }

    template <bool ClearNan, bool Saturate>
    HWY_INLINE void convert(float scale, T* out) const {
        const auto factor = hn::Set(df, scale), limit = hn::Set(df, certain_value);
        const auto with = [&](auto factor_at) {
            const auto one = [&](size_t i) {
                auto v = load<ClearNan>(i);
                // -0.0 becomes 0.0, or its sign would decide ties.
                if constexpr (std::is_same_v<T, float>)
                    v = hn::Add(v, hn::Zero(df));
                v = hn::Mul(v, factor_at(i));
                if constexpr (Saturate)
                    v = hn::Min(hn::Max(v, hn::Neg(limit)), limit);
                return v;
            };
            const size_t last = d_length - run_floats;
#pragma GCC unroll 2
            for (size_t i = 0; i < last; i += run_floats)
                store_run(one, i, out);
            store_run(one, last, out);
        };
        if (d_signs)
            with([&](size_t i) { return hn::Mul(factor, hn::LoadU(df, d_signs + i)); });
        else
            with([&](size_t) { return factor; });
    }

    template <class F>
    static HWY_INLINE void store_run(F values, size_t start, T* out) {
#if HWY_TARGET == HWY_AVX2
        // Highway would put the blocks back in order after each narrowing.
        if constexpr (sizeof(T) == 1) {
            const auto words = [&](size_t i) {
                return _mm256_packs_epi32(_mm256_cvtps_epi32(values(i).raw),
                                          _mm256_cvtps_epi32(values(i + floats).raw));
            };
            const __m256i bytes = _mm256_packs_epi16(words(start), words(start + chunk));
            return _mm256_storeu_si256(
                reinterpret_cast<__m256i*>(out + start),
                _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
        }
#endif
#pragma GCC unroll 4
        for (size_t i = 0; i < run_floats; i += chunk)
            store(values(start + i), values(start + i + floats), out + start + i);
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
    size_t d_length;
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
