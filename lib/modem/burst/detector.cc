// SPDX-License-Identifier: GPL-3.0-or-later
#include "detector.h"

#include <utility>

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
      d_pairs(d_length / d_group / 2), d_window(places + 2 * d_length),
      d_threshold(share_by_chance(d_length, sighting_rarity)),
      d_scratch(search_job::rows * d_window / line::size) {
    // The preamble is QPSK, so quarter turns take its data off.
    std::vector<phasor> quarters;
    for (size_t k = 0; k < d_length; k++) {
        const phasor back = phasor(known_symbol(0) * std::conj(known_symbol(k)));
        const unsigned count = std::lround(std::arg(back) * 4 / two_pi) & 3;
        d_terms.push_back(count * d_window + 2 * k);
        quarters.push_back(std::polar(1.0, count * two_pi / 4));
    }
    // At a band's edge, a group loses 0.14 dB. Between two bins, the preamble loses 0.6 dB.
    const int count = std::max(1.0, std::ceil(max_offset * d_group / 0.1 - 1e-9));
    const double reach = max_offset / count, spacing = 0.4 / d_length;
    const int bins = std::ceil(reach / spacing - 1e-9) + 1;
    const auto turn = [&](int bin, size_t group) {
        return std::polar(1.0, two_pi * bin * spacing * d_group * (d_pairs - 0.5 - group));
    };
    for (int bin = 0; bin < bins; bin++)
        for (size_t pair = 0; pair < d_pairs; pair++)
            d_turns.emplace_back(turn(bin, pair));
    for (int i = 0; i < count; i++) {
        const double centre = (2 * i + 1 - count) * reach;
        band it{{kernels, form.samples_per_symbol, centre, 2 * form.samples_per_symbol},
                std::vector<sample>(d_window),
                std::vector<line>(2 * d_window / line::size),
                {}};
        std::vector<phasor> mixer;
        for (size_t k = 0; k < d_window; k++) {
            mixer.push_back(std::polar(1.0, -two_pi * centre * k / 2));
            floats_of(it.mixer)[k] = mixer[k].real();
            floats_of(it.mixer)[d_window + k] = mixer[k].imag();
        }
        const auto bin_at = [&](int bin) {
            phasor constant = 0;
            for (size_t k = 0; k < d_length; k++)
                constant += quarters[k] * mixer[2 * k] * turn(bin, k / d_group);
            return search_job::bin{float(centre + bin * spacing), sample(constant)};
        };
        for (int bin = 0; bin < bins; bin++)
            it.bins.push_back({bin_at(bin), bin_at(-bin)});
        d_bands.push_back(std::move(it));
    }
}

int64_t detector::needs() const {
    return time_of(d_next + d_window + 2 * pulse_reach);
}

void detector::step(const history& samples, std::deque<sighting>& found) {
    float share[places] = {}, frequency[places] = {};
    for (band& it : d_bands) {
        const size_t kept = d_next == first_place ? 0 : d_window - places;
        std::copy_n(it.window.end() - kept, kept, it.window.begin());
        it.filter.read({samples, needs()}, std::span(it.window).subspan(kept),
                       time_of(d_next + kept), d_half_symbol);
        d_kernels.search({it.window, floats_of(it.mixer), d_group, d_pairs, d_terms.data(), it.bins,
                          d_turns.data(), d_threshold, floats_of(d_scratch), share, frequency});
    }
    const int64_t first = std::exchange(d_next, d_next + places);
    if (!d_peak && std::ranges::count_if(share, [&](float it) { return it > d_threshold; }) == 0)
        return;
    for (int64_t place = first; place < d_next; place++) {
        if (share[place - first] > (d_peak ? d_peak->share : d_threshold)) {
            d_peak = {place, share[place - first], frequency[place - first]};
        } else if (d_peak && place >= d_peak->place + peak_width) {
            found.push_back({time_of(d_peak->place), d_peak->frequency});
            d_peak.reset();
        }
    }
}

} // namespace gr::sdpolar::modem
