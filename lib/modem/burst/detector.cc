// SPDX-License-Identifier: GPL-3.0-or-later
#include "detector.h"

namespace gr::sdpolar::modem {

namespace {

/// A false sighting costs only the decoding of a header, so they may be common.
constexpr double sighting_rarity = 10;
/// A peak is final once no higher one has come for so many half symbols.
constexpr int64_t peak_width = 3;

} // namespace

detector::detector(kernel_set kernels, const waveform& form, double max_offset)
    : d_kernels(kernels), d_half_symbol(form.samples_per_symbol / 2.0),
      d_length(form.preamble_symbols()), d_group(form.scale == 1  ? 2
                                                 : form.scale < 4 ? 4
                                                                  : 8),
      d_pairs(d_length / d_group / 2), d_threshold(share_by_chance(d_length, sighting_rarity)),
      d_bin(0.4 / d_length), d_real(places + 2 * d_length - 2), d_imag(d_real.size()) {
    // At a band's edge, a group loses 0.14 dB. Between two bins, the preamble loses 0.6 dB.
    const int count = std::max(1.0, std::ceil(max_offset * d_group / 0.1 - 1e-9));
    const double reach = max_offset / count;
    for (int i = 0; i < count; i++) {
        const double centre = (2 * i + 1 - count) * reach;
        band it{centre,
                {kernels, form.samples_per_symbol, centre, 2 * form.samples_per_symbol},
                {},
                std::vector<sample>(d_length / d_group),
                std::vector<sample>(d_real.size())};
        for (size_t k = 0; k < d_length; k++) {
            it.taps.push_back(std::conj(known_symbol(k)) *
                              sample(std::polar(1.0, -two_pi * centre * k)));
            it.group_sums[k / d_group] += it.taps[k];
        }
        d_bands.push_back(std::move(it));
    }
    for (int bin = 0; (bin - 0.5) * d_bin < reach; bin++)
        for (size_t pair = 0; pair < d_pairs; pair++)
            d_turns.emplace_back(
                std::polar(1.0, two_pi * bin * d_bin * d_group * (d_pairs - pair - 0.5)));
}

int64_t detector::needs() const {
    return time_of(d_next + d_real.size() + 2 * pulse_reach);
}

void detector::step(const history& samples, std::deque<sighting>& found) {
    std::ranges::fill(d_best, peak{});
    for (band& it : d_bands) {
        const size_t kept = d_next == first_place ? 0 : it.window.size() - places;
        std::copy_n(it.window.end() - kept, kept, it.window.begin());
        it.filter.read({samples, needs()}, std::span(it.window).subspan(kept),
                       [&](size_t i) { return time_of(d_next + kept + i); });
        normalise(it.window);
        correlate(it);
    }
    for (peak& it : d_best) {
        it.place = d_next++;
        if (it.share > (d_peak ? d_peak->share : d_threshold)) {
            d_peak = it;
        } else if (d_peak && it.place >= d_peak->place + peak_width) {
            found.push_back({time_of(d_peak->place), d_peak->frequency});
            d_peak.reset();
        }
    }
}

/// Brings the window near zero and a size of 1, and finds the mean and energy at each place.
void detector::normalise(std::span<const sample> window) {
    const sample origin = window[window.size() / 2];
    float largest = 1e-37f;
    for (size_t i = 0; i < window.size(); i++) {
        d_real[i] = window[i].real() - origin.real();
        d_imag[i] = window[i].imag() - origin.imag();
        largest = std::max(largest, std::abs(d_real[i]) + std::abs(d_imag[i]));
    }
    // Rounding makes patterns in a constant, which are no signal.
    const float scale = 1 / std::max(largest, 1e-3f * std::abs(origin));
    for (size_t i = 0; i < window.size(); i++) {
        d_real[i] *= scale;
        d_imag[i] *= scale;
    }
    for (size_t first = 0; first < 2; first++) {
        phasor sum = 0;
        double energy = 0;
        const auto count = [&](size_t i, double sign) {
            const phasor value(d_real[i], d_imag[i]);
            sum += sign * value;
            energy += sign * std::norm(value);
        };
        for (size_t k = 0; k + 1 < d_length; k++)
            count(first + 2 * k, 1);
        for (size_t place = first; place < places; place += 2) {
            count(place + 2 * d_length - 2, 1);
            d_mean_real[place] = sum.real() / d_length;
            d_mean_imag[place] = sum.imag() / d_length;
            d_weight[place] = 1 / (d_length * (energy + 1e-9) - std::norm(sum));
            count(place, -1);
        }
    }
}

void detector::correlate(const band& it) {
    float power[places], bin[places];
    d_kernels.correlate({d_real.data(), d_imag.data(), d_mean_real, d_mean_imag, d_group, d_pairs,
                         it.taps.data(), it.group_sums.data(), d_turns, power, bin});
    for (size_t i = 0; i < places; i++)
        if (const float share = power[i] * d_weight[i];
            share > d_threshold && share > d_best[i].share)
            d_best[i] = {0, share, it.centre + bin[i] * d_bin};
}

} // namespace gr::sdpolar::modem
