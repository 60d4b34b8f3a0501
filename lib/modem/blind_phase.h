// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform.h"

#include <array>

namespace gr::sdpolar::modem {

/// What a symbol of unknown data says of the carrier's phase, modulo its constellation's symmetry.
///
/// The clue is the symbol's direction raised to the `harmonic`, with the best weight for its size.
class blind_phase {
public:
    blind_phase(unsigned bits_per_symbol, double snr);

    /// `heard` has the scale of the constellation.
    sample clue_of(sample heard) const {
        const float size = std::sqrt(std::norm(heard)) + 1e-9f;
        sample direction = heard / size;
        for (unsigned done = 1; done < harmonic; done *= 2)
            direction *= direction;
        return direction * d_weights[size_t(std::min(size / d_ring, d_weights.size() - 1.0f))];
    }

    const unsigned harmonic;
    double information = 0; ///< Fisher's, of one clue

private:
    const float d_ring; ///< the width of the sizes that share a weight
    std::array<float, 32> d_weights;
};

} // namespace gr::sdpolar::modem
