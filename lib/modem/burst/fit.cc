// SPDX-License-Identifier: GPL-3.0-or-later
#include "fit.h"

namespace gr::sdpolar::modem {

fit fit_carrier(std::span<const sample> heard, std::span<const sample> sent, double rate,
                unsigned rounds) {
    const double count = sent.size(), middle = (count - 1) / 2;
    heard = heard.first(sent.size());
    phasor mean = 0;
    double energy = 1e-100;
    for (const sample it : heard)
        mean += phasor(it);
    mean /= count;
    for (const sample it : heard)
        energy += std::norm(phasor(it) - mean);
    const float scale = std::min(1 / std::sqrt(count * energy) + 1e-37, 1e37);
    const four_samples centre = four_samples::all(sample(mean));

    for (;; rounds--) {
        spinner back(rate * middle, -rate, sample(std::polar(1.0, -4 * rate)));
        four_samples sums{}, moments{}, patterns{};
        four_floats time = zero_to_three - float(middle);
        for (size_t k = 0; k < sent.size(); k += 4, time += 4) {
            const four_samples expected = four_samples::load(&sent[k]).conj() * back.next();
            const four_samples product =
                (four_samples::load(&heard[k]) - centre) * scale * expected;
            patterns = patterns + expected;
            sums = sums + product;
            moments = moments + product * time;
        }
        const phasor sum = phasor(sums.sum()) / double(scale), pattern = patterns.sum();
        const phasor moment = phasor(moments.sum()) / double(scale);
        // Newton's step, kept within the main lobe.
        const double slope = std::imag(moment * std::conj(sum)) / (std::norm(sum) + 1e-200);
        const double change = std::clamp(slope * 12 / (count * count - 1), -2 / count, 2 / count);
        if (rounds > 0)
            rate += change;
        // After so small a step, the gain in the middle would be the same.
        if (rounds == 0 || std::abs(change) * count < 0.02) {
            const phasor gain = sum / (count - std::norm(pattern) / count);
            const double share = std::min(std::real(gain * std::conj(sum)) / energy, 1 - 1e-6);
            return {gain, rate, mean - gain * std::conj(pattern) / count,
                    energy * (1 - share) / (count - 2), share};
        }
    }
}

} // namespace gr::sdpolar::modem
