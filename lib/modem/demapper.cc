// SPDX-License-Identifier: GPL-3.0-or-later
#include "demapper.h"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace gr::sdpolar::modem {

namespace {

/// A figure for each of some symbols, which the compiler keeps in vectors.
using lanes = std::array<float, 32>;

/// Each round reads the top bit that is left, and then merges the points that differ only in it.
template <class Combine>
void read_bits(std::span<lanes> metrics, std::span<lanes> values, Combine combine) {
    const auto merge = [&](lanes& into, const lanes other) {
        for (size_t i = 0; i < into.size(); i++)
            into[i] = combine(into[i], other[i]);
    };
    for (lanes& value : values) {
        const size_t half = metrics.size() / 2;
        lanes zeros = metrics[0], ones = metrics[half];
        for (size_t point = 1; point < half; point++) {
            merge(zeros, metrics[point]);
            merge(ones, metrics[half + point]);
        }
        for (size_t i = 0; i < value.size(); i++)
            value[i] = ones[i] - zeros[i];
        for (size_t point = 0; half > 1 && point < half; point++)
            merge(metrics[point], metrics[half + point]);
        metrics = metrics.first(half);
    }
}

} // namespace

// -|y - p|^2 = 2 Re(y p*) - |p|^2 - |y|^2. What is the same for all points is left out, so that it
// cannot swamp the rest: |y|^2, and for PSK, whose scale is then free, |p|^2 too.
demapper::demapper(std::span<const phasor> points)
    : bits_per_symbol(std::countr_zero(points.size())) {
    if (points.size() < 2 || !std::has_single_bit(points.size()))
        throw std::invalid_argument("a constellation's points must number a power of two");
    const auto energy = [](phasor point) { return std::norm(point); };
    const auto [least, most] = std::ranges::minmax(points, {}, energy);
    const bool is_psk = energy(most) - energy(least) <= 1e-5 * energy(most);
    for (const phasor point : points)
        d_terms.push_back(
            {float(2 * point.real()), float(2 * point.imag()), float(is_psk ? 0 : energy(point))});
}

void demapper::demap(std::span<const sample> symbols, std::span<const sample> gains,
                     float noise_power, float* soft) const {
    std::vector<lanes> metrics(d_terms.size()), values(bits_per_symbol);
    lanes real{}, imag{}, weight{};
    for (size_t first = 0; first < symbols.size(); first += real.size()) {
        const size_t count = std::min(real.size(), symbols.size() - first);
        for (size_t i = 0; i < count; i++) {
            real[i] = symbols[first + i].real(), imag[i] = symbols[first + i].imag();
            weight[i] = gains.empty() ? 1 : std::norm(gains[first + i]);
            weight[i] /= noise_power ? noise_power : 1;
        }
        for (size_t point = 0; point < metrics.size(); point++) {
            const term it = d_terms[point];
            for (size_t i = 0; i < real.size(); i++)
                metrics[point][i] = (it.real * real[i] + it.imag * imag[i] - it.energy) * weight[i];
        }
        if (noise_power)
            read_bits(metrics, values, [](float a, float b) {
                return std::max(a, b) + std::log1p(std::exp(-std::fabs(a - b)));
            });
        else
            read_bits(metrics, values, [](float a, float b) { return std::max(a, b); });
        for (size_t i = 0; i < count; i++)
            for (const lanes& value : values)
                *soft++ = std::isfinite(value[i]) ? value[i] : 0;
    }
}

} // namespace gr::sdpolar::modem
