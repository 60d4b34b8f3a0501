// SPDX-License-Identifier: GPL-3.0-or-later
#include "eight_points.h"

#include "modem/demapper.h"

#include <algorithm>

namespace gr::sdpolar::sim {
namespace {

using modem::axis_level, modem::phasor, modem::sample;

/// The signs of I and Q, and whether Q is the larger.
phasor psk_point(int value) {
    constexpr double sizes[] = {0.9238795325112867, 0.3826834323650898}; // cos and sin of pi/8
    return {axis_level(value >> 2) * sizes[value & 1],
            axis_level(value >> 1 & 1) * sizes[~value & 1]};
}

/// The sign, whether the level is 5 or 7, and whether it is 1 or 7.
phasor qam_level(int value) {
    return axis_level(value >> 2) * (4 + axis_level(value >> 1 & 1, value & 1)) / std::sqrt(42.0);
}

/// A symbol is `parts` points, whose bits alternate.
template <size_t parts, phasor (*point_of)(int)>
void send(float gain, const uint8_t* bits, const float* fading, const float* noise, size_t symbols,
          float* soft) {
    static const auto points = [] {
        std::array<phasor, 8> all;
        for (int value = 0; value < 8; ++value)
            all[value] = point_of(value);
        return all;
    }();
    static const modem::demapper reader(points);
    constexpr size_t most = 128;
    sample heard[most * parts], gains[most * parts];
    float values[most * parts * 3];
    for (size_t first = 0; first < symbols; first += most) {
        const size_t count = std::min(most, symbols - first);
        for (size_t i = 0; i < count; ++i) {
            const float g = gain * fading[first + i];
            const float spread = std::sqrt(0.5f) / g;
            for (size_t part = 0; part < parts; ++part) {
                const uint8_t* const own = bits + (first + i) * 3 * parts + part;
                const float* const n = noise + 2 * (first + i) + part;
                const sample point(points[(4 * own[0] + 2 * own[parts] + own[2 * parts]) & 7]);
                heard[i * parts + part] = point + spread * sample(n[0], parts == 1 ? n[1] : 0);
                gains[i * parts + part] = g;
            }
        }
        // The exact values would need exp and log, which differ between platforms.
        reader.demap({heard, count * parts}, {gains, count * parts}, 0, values);
        for (size_t i = 0; i < count; ++i)
            for (size_t bit = 0; bit < 3; ++bit)
                for (size_t part = 0; part < parts; ++part)
                    *soft++ = values[(i * parts + part) * 3 + bit];
    }
}

} // namespace

void send_eight_points(unsigned bits_per_symbol, double esn0, const uint8_t* bits,
                       const float* fading, const float* noise, size_t symbols, float* soft) {
    const auto sender = bits_per_symbol == 3 ? send<1, psk_point> : send<2, qam_level>;
    sender(float(std::sqrt(esn0)), bits, fading, noise, symbols, soft);
}

} // namespace gr::sdpolar::sim
