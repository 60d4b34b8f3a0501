// SPDX-License-Identifier: GPL-3.0-or-later
#include "fit.h"

#include <algorithm>

namespace gr::sdpolar::modem {

fit fit_carrier(std::span<const sample> heard, std::span<const sample> sent, double rate,
                unsigned rounds) {
    const double count = sent.size(), middle = (count - 1) / 2;
    heard = heard.first(sent.size());
    phasor mean = 0;
    double energy = 1e-100;
    for (const sample it : heard)
        mean += phasor(it) / count;
    for (const sample it : heard)
        energy += std::norm(phasor(it) - mean);

    for (;; rounds--) {
        const phasor step = std::polar(1.0, -rate);
        phasor turn = std::polar(1.0, rate * middle), sum = 0, moment = 0, pattern = 0;
        for (size_t k = 0; k < sent.size(); k++, turn *= step) {
            const phasor expected = std::conj(phasor(sent[k])) * turn;
            const phasor product = (phasor(heard[k]) - mean) * expected;
            pattern += expected;
            sum += product;
            moment += (k - middle) * product;
        }
        if (rounds == 0) {
            const phasor gain = sum / (count - std::norm(pattern) / count);
            const double share = std::min(std::real(gain * std::conj(sum)) / energy, 1 - 1e-6);
            return {gain, rate, mean - gain * std::conj(pattern) / count,
                    energy * (1 - share) / (count - 2), share};
        }
        // Newton's step, kept within the main lobe.
        const double change = std::imag(moment * std::conj(sum)) / (std::norm(sum) + 1e-200);
        rate += std::clamp(change * 12 / (count * count - 1), -2 / count, 2 / count);
    }
}

} // namespace gr::sdpolar::modem
