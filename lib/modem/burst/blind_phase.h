// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/tracker.h"

#include <array>

namespace gr::sdpolar::modem {

/// What a symbol of unknown data says of the carrier's phase, modulo its constellation's symmetry.
///
/// The clue is the symbol's direction raised to the `harmonic`, with the best weight for its size.
class blind_phase {
public:
    blind_phase(unsigned bits_per_symbol, double snr);

    /// `heard` has the scale of the constellation.
    clue clue_of(sample heard) const {
        const float size = std::sqrt(std::norm(heard)) + 1e-9f;
        sample direction = heard / size;
        for (unsigned done = 1; done < harmonic; done *= 2)
            direction *= direction;
        const ring& it = d_rings[size_t(std::min(size / d_width, d_rings.size() - 1.0f))];
        return {direction * it.weight, it.information, true};
    }

    const unsigned harmonic;

private:
    /// The symbols of about one size.
    struct ring {
        float weight, information;
    };

    const float d_width;
    std::array<ring, 32> d_rings;
};

} // namespace gr::sdpolar::modem
