// SPDX-License-Identifier: GPL-3.0-or-later
#include "matched_filter.h"

#include <bit>
#include <utility>

namespace gr::sdpolar::modem {

matched_filter::matched_filter(kernel_set kernels, unsigned samples_per_symbol, double frequency,
                               unsigned steps)
    : d_kernels(kernels), d_samples_per_symbol(samples_per_symbol),
      d_phases(std::bit_ceil((steps + samples_per_symbol - 1) / samples_per_symbol)),
      d_lines((4 * pulse_reach * samples_per_symbol + line::size - 1) / line::size),
      d_taps(d_phases * d_lines) {
    for (unsigned phase = 0; phase < d_phases; phase++)
        for (unsigned tap = 0; tap < d_lines * line::size / 2; tap++) {
            const double time = (tap + 1 - double(phase) / d_phases) / samples_per_symbol;
            d_pulse.insert(d_pulse.end(), 2, pulse(time - pulse_reach) / samples_per_symbol);
        }
    tune(frequency);
}

void matched_filter::tune(double frequency) {
    if (std::exchange(d_frequency, frequency) == frequency)
        return;
    float* const taps = floats_of(d_taps);
    if (frequency == 0) {
        std::ranges::copy(d_pulse, taps);
        return;
    }
    const double per_sample = two_pi * frequency / d_samples_per_symbol;
    const phasor step = std::polar(1.0, per_sample),
                 phase_step = std::polar(1.0, -per_sample / d_phases);
    const size_t length = d_lines * line::size;
    // Each tap's turn, and that times j, so that a product with a phasor needs no shuffle.
    float turns[2][4 * pulse_reach * most_samples_per_symbol];
    phasor next = std::polar(1.0, per_sample * (1.0 - pulse_reach * d_samples_per_symbol));
    for (size_t i = 0; i < length; i += 2, next *= step) {
        turns[0][i] = turns[1][i + 1] = next.real();
        turns[0][i + 1] = next.imag(), turns[1][i] = -next.imag();
    }
    next = 1;
    for (size_t first = 0; first < d_pulse.size(); first += length, next *= phase_step) {
        const float real = next.real(), imag = next.imag();
        for (size_t i = 0; i < length; i++)
            taps[first + i] = d_pulse[first + i] * (turns[0][i] * real + turns[1][i] * imag);
    }
}

void matched_filter::read(stream_view stream, std::span<sample> out, double time, double step) {
    constexpr size_t stretch = 256;
    constexpr double one = int64_t(1) << filter_job::fraction_bits;
    for (size_t done = 0; done < out.size(); done += stretch) {
        const size_t count = std::min(stretch, out.size() - done);
        // With half a phase added, the kernel rounds to the nearest.
        const double first = time + done * step + 0.5 / d_phases, last = first + (count - 1) * step;
        const int64_t origin = std::floor(std::min(first, last)) - 1;
        const size_t length = size_t(std::max(first, last) - origin) + d_lines * line::size / 2 + 1;
        d_input.resize(std::max(d_input.size(), length));
        const sample* input = stream.samples.read(origin + 1 - pulse_reach * d_samples_per_symbol,
                                                  std::span(d_input).first(length), stream.limit);
        d_kernels.filter({input, int64_t((first - origin) * one), int64_t(step * one),
                          unsigned(std::countr_zero(d_phases)), d_lines, d_taps.data(),
                          d_frequency == 0, out.subspan(done, count)});
    }
}

} // namespace gr::sdpolar::modem
