// SPDX-License-Identifier: GPL-3.0-or-later
// The carrier that best explains a run of known symbols.
#pragma once

#include "waveform.h"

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

/// Starts from `rate`, and improves it in so many `rounds`. The symbols sent have a magnitude of 1.
fit fit_carrier(std::span<const sample> heard, std::span<const sample> sent, double rate,
                unsigned rounds);

} // namespace gr::sdpolar::modem
