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

/// Eight lanes at most, so that the filter can add in one order everywhere.
constexpr hn::CappedTag<float, 8> d;
constexpr size_t lanes = hn::MaxLanes(d);
using floats = hn::Vec<hn::CappedTag<float, 8>>;

HWY_INLINE floats load(const float* from) {
    return hn::LoadU(d, from);
}

HWY_INLINE floats all(float value) {
    return hn::Set(d, value);
}

void filter(const filter_job& job) {
    const size_t length = 2 * job.taps;
    sample* output = job.output;
    for (const uint32_t step : job.steps) {
        const float* input = reinterpret_cast<const float*>(job.input + (step >> job.phase_bits));
        const size_t first = (step & ((1u << job.phase_bits) - 1)) * length;
        alignas(32) float sums[8];
        for (size_t lane = 0; lane < 8; lane += lanes) {
            floats by_real = all(0), by_imag = all(0);
            for (size_t i = lane; i < length; i += 8) {
                by_real += load(input + i) * load(job.real + first + i);
                by_imag += load(input + i) * load(job.imag + first + i);
            }
            const floats crossed = hn::Shuffle2301(by_imag);
            hn::Store(hn::OddEven(by_real + crossed, by_real - crossed), d, sums + lane);
        }
        *output++ = {(sums[0] + sums[4]) + (sums[2] + sums[6]),
                     (sums[1] + sums[5]) + (sums[3] + sums[7])};
    }
}

HWY_INLINE void sum_group(const correlation_job& job, size_t place, size_t group, floats& real,
                          floats& imag) {
    real = imag = all(0);
    for (size_t k = group * job.group; k < (group + 1) * job.group; k++) {
        const floats x = load(job.real + place + 2 * k), y = load(job.imag + place + 2 * k);
        const floats a = all(job.taps[k].real()), b = all(job.taps[k].imag());
        real += x * a - y * b;
        imag += x * b + y * a;
    }
    const floats x = load(job.mean_real + place), y = load(job.mean_imag + place);
    const floats a = all(job.group_sums[group].real()), b = all(job.group_sums[group].imag());
    real -= x * a - y * b;
    imag -= x * b + y * a;
}

void correlate(const correlation_job& job) {
    // Groups mirrored about the middle share their products, and so do opposite bins.
    floats mirrored[correlation_job::most_pairs][4];
    for (size_t place = 0; place < job.places; place += lanes) {
        for (size_t pair = 0; pair < job.pairs; pair++) {
            floats a, b, c, e;
            sum_group(job, place, pair, a, b);
            sum_group(job, place, 2 * job.pairs - 1 - pair, c, e);
            floats* const it = mirrored[pair];
            it[0] = a + c, it[1] = b + e, it[2] = a - c, it[3] = b - e;
        }
        floats most = all(0), its_bin = all(0);
        const sample* turn = job.turns.data();
        for (float bin = 0; turn != job.turns.data() + job.turns.size(); bin++) {
            floats a = all(0), b = a, c = a, e = a;
            for (size_t pair = 0; pair < job.pairs; pair++, turn++) {
                a += mirrored[pair][0] * all(turn->real());
                b += mirrored[pair][1] * all(turn->real());
                c += mirrored[pair][2] * all(turn->imag());
                e += mirrored[pair][3] * all(turn->imag());
            }
            const floats above = (a - e) * (a - e) + (b + c) * (b + c);
            const floats below = (a + e) * (a + e) + (b - c) * (b - c);
            const floats power = hn::Max(above, below);
            its_bin = hn::IfThenElse(power > most,
                                     hn::IfThenElse(above > below, all(bin), all(-bin)), its_bin);
            most = hn::Max(most, power);
        }
        hn::StoreU(most, d, job.power + place);
        hn::StoreU(its_bin, d, job.bin + place);
    }
}

} // namespace gr::sdpolar::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace gr::sdpolar::modem {

kernel_set kernels_for(const std::string& instruction_set) {
    const std::pair<const char*, kernel_set> built[] = {
        {"avx512", {HWY_CHOOSE_AVX3(filter), HWY_CHOOSE_AVX3(correlate)}},
        {"avx2", {HWY_CHOOSE_AVX2(filter), HWY_CHOOSE_AVX2(correlate)}},
        {"sse4", {HWY_CHOOSE_SSE4(filter), HWY_CHOOSE_SSE4(correlate)}},
        {"neon", {HWY_CHOOSE_NEON(filter), HWY_CHOOSE_NEON(correlate)}}};
    for (const auto& [name, kernels] : built)
        if (name == instruction_set && kernels.filter)
            return kernels;
    throw std::invalid_argument("this build lacks the instruction set '" + instruction_set + "'");
}

} // namespace gr::sdpolar::modem
#endif
