// SPDX-License-Identifier: GPL-3.0-or-later
// The carrier that best explains a run of known symbols.
#pragma once

#include "modem/fours.h"
#include "waveform.h"

#include <algorithm>

namespace gr::sdpolar::modem {

/// What was heard is `gain` times what was sent, turning at `rate`, plus `offset` and noise.
struct fit {
    phasor gain; ///< in the middle of the run
    double rate; ///< in radians a symbol
    phasor offset;
    double noise; ///< its power
    double share; ///< of the energy, without the offset's, that the carrier explains

    double snr() const { return std::norm(gain) / noise; }
};

/// Takes a carrier's offset and size out of what was heard, so that its square fits a float.
class leveller {
public:
    explicit leveller(const fit& carrier)
        : d_offset(four_samples::all(sample(carrier.offset))),
          d_scale(std::clamp(1 / std::sqrt(std::norm(carrier.gain)), 1e-37, 1e37)) {}

    four_samples operator()(const sample* heard) const {
        const four_samples it = (four_samples::load(heard) - d_offset) * d_scale;
        return {at_most(at_least(it.real, -1e15f), 1e15f),
                at_most(at_least(it.imag, -1e15f), 1e15f)};
    }

private:
    const four_samples d_offset;
    const float d_scale;
};

/// Starts from `rate`, and improves it in up to so many `rounds`. The symbols sent have a magnitude
/// of 1, and their number is a multiple of 4.
fit fit_carrier(std::span<const sample> heard, std::span<const sample> sent, double rate,
                unsigned rounds);

} // namespace gr::sdpolar::modem
