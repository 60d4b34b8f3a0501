// SPDX-License-Identifier: GPL-3.0-or-later
// Symbols to soft values: the one place for it, for the modems, the simulator and demapper_cf.
#pragma once

#include "constellation.h"

#include <span>
#include <vector>

namespace gr::sdpolar::modem {

/// A short cut to what `demapper` gives for constellation.h's 16-QAM, where I and Q say nothing of
/// each other: the max-log values of one axis's sign and outer bit, over 4 `unit`. `unit` is what a
/// level of 1 arrives as. For BPSK and QPSK, the value is `heard` itself.
[[gnu::always_inline]] inline std::pair<float, float> demap_axis(float heard, float unit) {
    const float beyond = std::fabs(heard) - 2 * unit;
    return {heard + std::copysign(0.5f * (beyond + std::fabs(beyond)), heard), beyond};
}

/// Log-likelihood ratios for any constellation, top bit first and positive for 1.
class demapper {
public:
    /// The points are in the order of their values, and their number is a power of two.
    explicit demapper(std::span<const phasor> points);

    /// With a `noise_power` of zero, they are max-log ones times N0. `gains`, unless it is empty,
    /// has what an equaliser divided out of each symbol. What a broken sample says is zero.
    void demap(std::span<const sample> symbols, std::span<const sample> gains, float noise_power,
               float* soft) const;

    const unsigned bits_per_symbol;

private:
    struct term {
        float real, imag, energy;
    };
    std::vector<term> d_terms;
};

} // namespace gr::sdpolar::modem
