// SPDX-License-Identifier: GPL-3.0-or-later
#include "prospects.h"

namespace gr::sdpolar::modem {

namespace {

/// A list of L is tried if the burst has a chance of L in this to be strong enough for any.
constexpr double paths_for_a_packet = 16384;
/// The bits of the CRC that even a long list cannot use to choose a path, at the least.
constexpr double check_bits = 12;
/// How far the SNR that a mode needs may be from the fit, as a share: 0.12 dB.
constexpr double gap_error = 0.028;
/// Both measures must be so many deviations too low to rule out the short lists too.
constexpr double hopeless_deviations = 3;

/// By how much the signal's share of the power is above what is needed. The variance is that of a
/// burst that has just enough.
struct surplus {
    double value, variance;

    double deviations() const { return value / std::sqrt(variance); }
    surplus joined(const surplus& other) const {
        const double weight = variance / (variance + other.variance);
        return {value + weight * (other.value - value), weight * other.variance};
    }
};

/// The share at which a long list passes half the packets. Its gap to Shannon's limit is a fit to
/// the modes in docs/modem-measurements.md.
double needed_share(const burst_layout& layout) {
    const unsigned width = layout.fields.bits_per_symbol();
    const double bits = (8.0 * layout.fields.size + check_bits) / layout.data;
    const double gap_db = std::max(0.65 + 2.1 * std::pow(bits / width, 5), width == 4 ? 1.3 : 0);
    const double limit = width == 1 ? (std::exp2(2 * bits) - 1) / 2 : std::exp2(bits) - 1;
    return 1 - 1 / (1 + limit * std::pow(10, gap_db / 10));
}

/// Most known symbols are in the head. Where the body differs, either a fade changed the signal or
/// interference changed the noise, and the burst has the benefit of the doubt. If the pilots alone
/// are clearly better still, the head is left out.
surplus by_known_symbols(const burst_layout& layout, const demodulated& heard, double needed) {
    const auto body = std::span(heard.symbols).subspan(layout.head);
    four_floats energies{};
    for (size_t k = 0; k + 4 <= body.size(); k += 4)
        energies += four_samples::load(&body[k]).norm();
    const double power = total(energies) / (body.size() / 4 * 4 + 1e-9) + 1e-9;

    double product = 0, energy = 1e-9;
    layout.for_each_in_body([&](size_t k, bool pilot) {
        if (pilot) {
            product += std::real(heard.symbols[k] * std::conj(known_symbol(k)));
            energy += std::norm(heard.symbols[k]);
        }
    });
    const double pilots = body.size() - layout.data, known = layout.head + pilots;
    const double of_pilots = product * product / (pilots * energy);
    const double same_noise = 1 - 1 / (heard.snr * power + 1e-9);
    const double same_signal = std::min(1 / power, needed), noise = 1 - needed;
    if (1 - std::max(same_noise, same_signal) > (1 - of_pilots) * (1 + 1.5 / std::sqrt(pilots)))
        return {of_pilots - needed, noise * noise / pilots};
    if (same_signal > same_noise)
        return {same_signal - needed, noise * std::max(noise, 2 * needed) / known};
    return {same_noise - needed, noise * noise / known};
}

/// BPSK leaves one axis to the noise.
surplus by_empty_axis(const burst_layout& layout, std::span<const sample> symbols, double needed) {
    float excess = 0, energy = 1e-9;
    layout.for_each_in_body([&](size_t k, bool pilot) {
        excess += pilot ? 0 : std::real(symbols[k] * symbols[k]);
        energy += pilot ? 0 : std::norm(symbols[k]);
    });
    return {excess / energy - needed, std::pow(1 - needed * needed, 2) / layout.data};
}

/// The square of an axis's mean size, over its power. It is 2 / pi for noise, and 1 for clean QPSK.
double flatness_at(double share, unsigned width) {
    const double spread = std::sqrt(2 * (1 - share));
    double size = 0;
    for (unsigned outer = 0; outer < width / 2; outer++) {
        const double x = axis_level(1, outer) * std::sqrt(2 * share / mean_power(width)) / spread;
        size +=
            spread * (std::exp(-x * x) * std::numbers::inv_sqrtpi + x * std::erf(x)) * 2 / width;
    }
    return size * size;
}

/// Each block is measured at its own level, or a fade would look like noise.
surplus by_flatness(std::span<const sample> body, unsigned width, double needed) {
    constexpr size_t values = 2 * quiet_block;
    const double of_noise = flatness_at(0, width), exact = flatness_at(needed, width);
    const double slope = (flatness_at(needed + 1e-3, width) - exact) / 1e-3;
    const double expected = exact - 0.25 * needed * (1 - needed) / values; // in so short a block
    double sum = 0, blocks = 1e-9;
    for (; body.size() >= quiet_block; body = body.subspan(quiet_block), blocks++) {
        four_floats sizes{}, energies{};
        for (size_t k = 0; k < quiet_block; k += 4) {
            const four_samples some = four_samples::load(&body[k]);
            sizes += size_of(some.real) + size_of(some.imag);
            energies += some.norm();
        }
        const float size = total(sizes), energy = total(energies) + 1e-20f;
        const float flatness = (size * size / energy - 1) / (values - 1);
        // A block far less flat than noise has a click or a gap, and is no worse than an erasure.
        sum += (flatness < 0.48f ? of_noise : flatness) - expected;
    }
    return {sum / blocks / slope, 0.3 * (1 - expected) / (values * blocks * slope * slope)};
}

} // namespace

unsigned longest_useful_list(const burst_layout& layout, const demodulated& heard) {
    const unsigned width = layout.fields.bits_per_symbol();
    const auto body = std::span(heard.symbols).subspan(layout.head);
    const double needed = needed_share(layout);
    const surplus known = by_known_symbols(layout, heard, needed);
    const surplus blind = width == 1 ? by_empty_axis(layout, heard.symbols, needed)
                                     : by_flatness(body, width, needed);
    if (std::max(known.deviations(), blind.deviations()) < -hopeless_deviations)
        return 0;
    surplus both = known.joined(blind);
    both.variance += std::pow(needed * (1 - needed) * gap_error, 2);
    const double chance = std::erfc(-both.deviations() / std::numbers::sqrt2) / 2;
    return std::max<unsigned>(chance * paths_for_a_packet, 32);
}

} // namespace gr::sdpolar::modem
