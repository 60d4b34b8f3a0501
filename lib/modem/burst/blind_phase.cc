// SPDX-License-Identifier: GPL-3.0-or-later
#include "blind_phase.h"

namespace gr::sdpolar::modem {

blind_phase::blind_phase(unsigned bits_per_symbol, double snr)
    : harmonic(bits_per_symbol == 1 ? 2 : 4), d_width((1.35 + 3 / std::sqrt(snr)) / 32) {
    std::vector<phasor> points;
    for (uint8_t value = 0; value < 1 << bits_per_symbol; value++) {
        uint8_t bits[4];
        for (unsigned i = 0; i < 4; i++)
            bits[i] = value >> i & 1;
        points.emplace_back(point_of(bits, bits_per_symbol));
    }
    constexpr int angles = 64; // over one period of the harmonic
    for (size_t place = 0; place < d_rings.size(); place++) {
        const double size = (place + 0.5) * d_width;
        double mass = 1e-300, along = 0, across = 1e-300;
        for (int i = 0; i < angles; i++) {
            const double angle = two_pi * i / angles;
            const phasor heard = std::polar(size, angle / harmonic);
            double density = 0;
            for (const phasor point : points)
                density += std::exp(-snr * std::norm(heard - point));
            mass += density;
            along += density * std::cos(angle);
            across += density * std::sin(angle) * std::sin(angle);
        }
        const double weight = along / across;
        d_rings[place] = {float(weight), float(harmonic * harmonic * weight * along / mass)};
    }
}

} // namespace gr::sdpolar::modem
