// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/fours.h"
#include "modem/tracker.h"

#include <array>

namespace gr::sdpolar::modem {

/// What a symbol of unknown data says of the carrier's phase, modulo its constellation's symmetry.
///
/// The clue is the symbol's direction raised to the `harmonic`, with the best weight for its size.
class blind_phase {
public:
    blind_phase(unsigned bits_per_symbol, double snr);

    /// For four symbols, at the scale of the constellation.
    void find_clues(const sample* symbols, clue* clues) const {
        const four_samples heard = four_samples::load(symbols);
        four_floats size = heard.norm();
        for (size_t i = 0; i < 4; i++)
            size[i] = std::sqrt(size[i]) + 1e-9f;
        four_samples direction = heard * (1 / size);
        for (unsigned done = 1; done < harmonic; done *= 2)
            direction = direction * direction;
        const four_floats place = at_most(size / d_width, d_rings.size() - 1);
        for (size_t i = 0; i < 4; i++) {
            const ring& it = d_rings[int(place[i])];
            clues[i] = {direction[i] * it.weight, it.information, true};
        }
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
