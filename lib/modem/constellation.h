// SPDX-License-Identifier: GPL-3.0-or-later
// BPSK, QPSK and 16-QAM as the modems and the simulator map them. A symbol's bits are the signs of
// I and Q, and then for 16-QAM whether each is at an outer level.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>

namespace gr::sdpolar::modem {

using sample = std::complex<float>;
using phasor = std::complex<double>;

inline constexpr double two_pi = 2 * std::numbers::pi;

/// Entry i has 2^i bits a symbol.
inline constexpr std::array modulation_names = {"bpsk", "qpsk", "16qam"};

/// The level of I or Q: -3, -1, 1 or 3.
constexpr float axis_level(int32_t positive, int32_t outer = 0) {
    return float(2 * positive - 1) * float(2 * outer + 1);
}

/// The mean power of the points, in those levels.
constexpr float mean_power(unsigned bits_per_symbol) {
    return bits_per_symbol == 4 ? 10 : bits_per_symbol;
}

/// The point of unit mean power for `count` bits, which is 1, 2 or 4.
inline sample point_of(const uint8_t* bits, unsigned count) {
    const auto level = [&](unsigned axis) {
        return axis_level(bits[axis], count == 4 && bits[axis + 2]);
    };
    return sample(level(0), count > 1 ? level(1) : 0) * std::sqrt(1 / mean_power(count));
}

/// Calls `work` with 1, 2 or 4 as a constant, so that its loops can be compiled for each.
template <class Work>
void with_constant_width(unsigned bits_per_symbol, Work work) {
    if (bits_per_symbol == 1)
        work(std::integral_constant<unsigned, 1>());
    else if (bits_per_symbol == 2)
        work(std::integral_constant<unsigned, 2>());
    else
        work(std::integral_constant<unsigned, 4>());
}

} // namespace gr::sdpolar::modem
