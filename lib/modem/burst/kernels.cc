// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels.h"

// Before Highway, so that the standard library is compiled for the baseline instruction set.
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/burst/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::modem::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> d;
constexpr size_t lanes = hn::MaxLanes(d);
using floats = hn::Vec<hn::ScalableTag<float>>;

HWY_INLINE floats load(const float* from) {
    return hn::LoadU(d, from);
}

HWY_INLINE void store(floats values, float* to) {
    hn::StoreU(values, d, to);
}

HWY_INLINE floats all(float value) {
    return hn::Set(d, value);
}

/// Adds the upper half to the lower, down to four lanes.
template <class Vector>
HWY_INLINE auto folded(Vector sums) {
    if constexpr (sizeof(sums) == 4 * sizeof(float)) {
        return sums;
    } else {
        const hn::Half<hn::DFromV<Vector>> half;
        return folded(hn::LowerHalf(half, sums) + hn::UpperHalf(half, sums));
    }
}

/// It sums each place in a line on its own, and so adds in one order at every width.
template <size_t Lines, bool Real>
HWY_INLINE void filter_with(const filter_job job) {
    constexpr size_t parts = line::size / lanes;
    const size_t lines = Lines ? Lines : job.lines;
    int64_t time = job.time;
    for (sample& output : job.output) {
        const auto* input = reinterpret_cast<const float*>(job.input + (time >> job.fraction_bits));
        const line* taps = job.taps + (uint64_t(uint32_t(time)) << job.phase_bits >> 32) * lines;
        time += job.step;
        floats sums[parts];
        for (size_t part = 0; part < parts; part++) {
            floats heard = load(input + part * lanes), tap = load(taps->values + part * lanes);
            floats along = heard * tap, across = heard * hn::Shuffle2301(tap);
            for (size_t i = 1; i < lines; i++) {
                heard = load(input + i * line::size + part * lanes);
                tap = load(taps[i].values + part * lanes);
                along += heard * tap;
                across += heard * hn::Shuffle2301(tap);
            }
            sums[part] = Real ? along
                              : hn::OddEven(across, along) +
                                    hn::Shuffle2301(hn::OddEven(along, hn::Neg(across)));
        }
        for (size_t half = parts / 2; half > 0; half /= 2)
            for (size_t part = 0; part < half; part++)
                sums[part] += sums[part + half];
        const auto two = folded(sums[0]);
        const hn::Half<hn::Full128<float>> one;
        hn::StoreU(hn::LowerHalf(one, two) + hn::UpperHalf(one, two), one,
                   reinterpret_cast<float*>(&output));
    }
}

void filter(const filter_job& job) {
    // The default's loop is worth unrolling.
    if (job.is_real)
        job.lines == 6 ? filter_with<6, true>(job) : filter_with<0, true>(job);
    else
        job.lines == 6 ? filter_with<6, false>(job) : filter_with<0, false>(job);
}

/// Brings the window near zero and a size of 1, and fills the rows. The three after the turned ones
/// have its parts and its power, and the last three the sums of those over four symbols.
HWY_INLINE void fill_rows(const search_job& job) {
    const size_t size = job.window.size();
    float *const turned = job.scratch, *const plain = turned + 5 * size;
    const sample origin = job.window[size / 2];
    // Rounding makes patterns in a constant, which are no signal.
    floats largest =
        all(1e-37f + 1e-3f * std::abs(origin.real()) + 1e-3f * std::abs(origin.imag()));
    for (size_t i = 0; i < size; i += lanes) {
        floats x, y;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(&job.window[i]), x, y);
        x -= all(origin.real()), y -= all(origin.imag());
        largest = hn::Max(largest, hn::Max(hn::Abs(x), hn::Abs(y)));
        store(x, plain + i), store(y, plain + size + i);
    }
    const floats scale = all(1) / hn::MaxOfLanes(d, largest);
    for (size_t i = 0; i < size; i += lanes) {
        const floats x = load(plain + i) * scale, y = load(plain + size + i) * scale;
        store(x, plain + i), store(y, plain + size + i), store(x * x + y * y, plain + 2 * size + i);
        const floats a = load(job.mixer + i), b = load(job.mixer + size + i);
        const floats real = x * a - y * b, imag = x * b + y * a;
        store(imag, turned + i), store(real, turned + size + i);
        store(hn::Neg(imag), turned + 2 * size + i), store(hn::Neg(real), turned + 3 * size + i);
        store(imag, turned + 4 * size + i);
    }
    for (float* it = plain; it < plain + 3 * size; it += lanes)
        store((load(it) + load(it + 2)) + (load(it + 4) + load(it + 6)), it + 3 * size);
}

template <size_t Group>
void search_with(const search_job job) {
    const size_t size = job.window.size(), length = 2 * job.pairs * Group;
    fill_rows(job);
    for (size_t place = 0; place < job.places; place += lanes) {
        const float* const rows = job.scratch + place;
        floats x = all(0), y = x, energy = all(1e-9f);
        for (const float* it = rows + 8 * size; it < rows + 8 * size + 2 * length; it += 8)
            x += load(it), y += load(it + size), energy += load(it + 2 * size);
        // A little is added, so that rounding cannot leave the difference at zero.
        const floats spread = energy * all(length * 1.00001f) - (x * x + y * y);
        const floats mixer_real = load(job.mixer + place) * all(1.0f / length);
        const floats mixer_imag = load(job.mixer + size + place) * all(1.0f / length);
        const floats mean_real = x * mixer_real - y * mixer_imag;
        const floats mean_imag = x * mixer_imag + y * mixer_real;

        // Groups mirrored about the middle share their products, and so do opposite bins.
        floats mirrored[search_job::most_pairs][4];
        const auto sum_group = [&](size_t group, size_t row) HWY_ATTR {
            floats sum = load(rows + row + job.terms[group * Group]);
            for (size_t k = 1; k < Group; k++)
                sum += load(rows + row + job.terms[group * Group + k]);
            return sum;
        };
        for (size_t pair = 0; pair < job.pairs; pair++) {
            const size_t other = 2 * job.pairs - 1 - pair;
            const floats a = sum_group(pair, size), b = sum_group(pair, 0);
            const floats c = sum_group(other, size), e = sum_group(other, 0);
            floats* const it = mirrored[pair];
            it[0] = a + c, it[1] = b + e, it[2] = a - c, it[3] = b - e;
        }
        floats most = all(0), frequency = most;
        const auto weigh = [&](floats real, floats imag, const search_job::bin& bin) HWY_ATTR {
            const floats a = all(bin.constant.real()), b = all(bin.constant.imag());
            real -= mean_real * a - mean_imag * b;
            imag -= mean_real * b + mean_imag * a;
            const floats power = real * real + imag * imag;
            frequency = hn::IfThenElse(power > most, all(bin.frequency), frequency);
            most = hn::Max(most, power);
        };
        const auto try_every_other = [&](size_t first) HWY_ATTR {
            for (size_t bin = first; bin < job.bins.size(); bin += 2) {
                const sample* turn = job.turns + bin * job.pairs;
                floats a = all(0), b = a, c = a, e = a;
                for (size_t pair = 0; pair < job.pairs; pair++, turn++) {
                    a += mirrored[pair][0] * all(turn->real());
                    b += mirrored[pair][1] * all(turn->real());
                    c += mirrored[pair][2] * all(turn->imag());
                    e += mirrored[pair][3] * all(turn->imag());
                }
                weigh(a - e, b + c, job.bins[bin][0]);
                weigh(a + e, b - c, job.bins[bin][1]);
            }
        };
        // A preamble shows in the next bin too, with half its share, so half the bins can rule it
        // out.
        const bool has_odd_bins = job.bins.size() > 1;
        try_every_other(has_odd_bins);
        const auto promising = most > spread * all(job.threshold / 2);
        if (hn::AllFalse(d, promising))
            continue;
        try_every_other(!has_odd_bins);
        const floats share = hn::IfThenElseZero(promising, most / spread);
        const floats before = load(job.share + place);
        store(hn::IfThenElse(share > before, frequency, load(job.frequency + place)),
              job.frequency + place);
        store(hn::Max(share, before), job.share + place);
    }
}

void search(const search_job& job) {
    (job.group == 2 ? search_with<2> : job.group == 4 ? search_with<4> : search_with<8>)(job);
}

} // namespace gr::sdpolar::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace gr::sdpolar::modem {

kernel_set kernels_for(const std::string& instruction_set) {
    const std::pair<const char*, kernel_set> built[] = {
        {"avx512", {HWY_CHOOSE_AVX3(filter), HWY_CHOOSE_AVX3(search)}},
        {"avx2", {HWY_CHOOSE_AVX2(filter), HWY_CHOOSE_AVX2(search)}},
        {"sse4", {HWY_CHOOSE_SSE4(filter), HWY_CHOOSE_SSE4(search)}},
        {"neon", {HWY_CHOOSE_NEON(filter), HWY_CHOOSE_NEON(search)}}};
    for (const auto& [name, kernels] : built)
        if (name == instruction_set && kernels.filter)
            return kernels;
    throw std::invalid_argument("this build lacks the instruction set '" + instruction_set + "'");
}

} // namespace gr::sdpolar::modem
#endif
