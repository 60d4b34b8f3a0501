// SPDX-License-Identifier: GPL-3.0-or-later
// Bits to soft values, a cache-sized chunk at a time. The compiler vectorises these loops.
#if defined(SDPOLAR_SIM_MAPPING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_SIM_MAPPING_INL_H
#undef SDPOLAR_SIM_MAPPING_INL_H
#else
#define SDPOLAR_SIM_MAPPING_INL_H
#endif

#include "channel.h"
#include "eight_points.h"
#include "fading-inl.h"

#include <algorithm>
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::sim::HWY_NAMESPACE {

/// Each real dimension receives g level + n, where n has unit variance. The output is the LLR; for
/// 16-QAM its max-log form.
template <unsigned bits_per_symbol>
HWY_INLINE void send_symbols(const uint8_t* HWY_RESTRICT bits, const float* HWY_RESTRICT fading,
                             const float* HWY_RESTRICT noise, float gain, size_t symbols,
                             float* HWY_RESTRICT soft) {
    constexpr size_t dimensions = bits_per_symbol == 1 ? 1 : 2;
    for (size_t symbol = 0; symbol < symbols; ++symbol) {
        const float g = gain * fading[symbol];
        for (size_t axis = 0; axis < dimensions; ++axis) {
            const size_t at = symbol * bits_per_symbol + axis;
            const float n = noise[symbol * dimensions + axis];
            if constexpr (bits_per_symbol == 4) {
                const auto [sign, outer] =
                    modem::demap_axis(g * modem::axis_level(bits[at], bits[at + 2]) + n, g);
                soft[at] = 2 * g * sign;
                soft[at + 2] = 2 * g * outer;
            } else {
                soft[at] = 2 * g * (g * modem::axis_level(bits[at]) + n);
            }
        }
    }
}

template <unsigned bits_per_symbol>
void add_noise(const channel& path, batch_seed seed, const uint8_t* bits, size_t count,
               size_t frame_length, float* soft) {
    constexpr bool eight_points = bits_per_symbol % 3 == 0;
    constexpr size_t step = eight_points ? chunk / 2 * bits_per_symbol : chunk;
    noise_source noises(seed, stream::noise);
    fading_source fadings(path, seed, frame_length / bits_per_symbol);
    alignas(64) float noise[chunk], fading[chunk];
    std::fill_n(fading, chunk, 1.0f);
    for (size_t at = 0; at < count; at += step) {
        const size_t symbols = std::min(step, count - at) / bits_per_symbol;
        noises.gaussian(noise, bits_per_symbol == 1 ? symbols : 2 * symbols);
        if (path.kind != medium::awgn)
            fadings.fill(fading, symbols);
        if constexpr (eight_points) {
            send_eight_points(bits_per_symbol, path.level, bits + at, fading, noise, symbols,
                              soft + at);
        } else {
            const float gain =
                float(std::sqrt(2 * path.level / modem::mean_power(bits_per_symbol)));
            send_symbols<bits_per_symbol>(bits + at, fading, noise, gain, symbols, soft + at);
        }
    }
}

inline void erase_or_flip(const channel& path, batch_seed seed, const uint8_t* HWY_RESTRICT bits,
                          size_t count, float* HWY_RESTRICT soft) {
    // Not +-1: a frame of ones and erasures would be taken for hard bits.
    constexpr int32_t size = 2;
    const int32_t when_hit = path.kind == medium::erasure ? 0 : -size;
    const uint32_t threshold = uint32_t(path.level * 0x1p31 + 0.5);
    noise_source source(seed, stream::noise);
    alignas(64) uint32_t draws[chunk];
    for (size_t at = 0; at < count; at += chunk) {
        const size_t length = std::min(chunk, count - at);
        source.uniform(draws, length);
        for (size_t i = 0; i < length; ++i)
            soft[at + i] = float((2 * int32_t(bits[at + i]) - 1) *
                                 (draws[i] >> 1 < threshold ? when_hit : size));
    }
}

void transmit(const channel& path, batch_seed seed, const uint8_t* bits, size_t count,
              size_t frame_length, float* soft) {
    if (path.kind == medium::erasure || path.kind == medium::symmetric)
        erase_or_flip(path, seed, bits, count, soft);
    else if (path.bits_per_symbol == 1)
        add_noise<1>(path, seed, bits, count, frame_length, soft);
    else if (path.bits_per_symbol == 2)
        add_noise<2>(path, seed, bits, count, frame_length, soft);
    else if (path.bits_per_symbol == 3)
        add_noise<3>(path, seed, bits, count, frame_length, soft);
    else if (path.bits_per_symbol == 4)
        add_noise<4>(path, seed, bits, count, frame_length, soft);
    else
        add_noise<6>(path, seed, bits, count, frame_length, soft);
}

} // namespace gr::sdpolar::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
