// SPDX-License-Identifier: GPL-3.0-or-later
#include "matched_filter.h"

#include <bit>
#include <utility>

namespace gr::sdpolar::modem {

matched_filter::matched_filter(kernel_set kernels, unsigned samples_per_symbol, double frequency,
                               unsigned steps)
    : d_kernels(kernels), d_samples_per_symbol(samples_per_symbol),
      d_phases(std::bit_ceil((steps + samples_per_symbol - 1) / samples_per_symbol)),
      d_taps(2 * pulse_reach * samples_per_symbol), d_real(2 * d_phases * d_taps),
      d_imag(d_real.size()) {
    for (unsigned phase = 0; phase < d_phases; phase++)
        for (unsigned tap = 0; tap < d_taps; tap++) {
            const double time = (tap + 1 - double(phase) / d_phases) / samples_per_symbol;
            d_pulse.push_back(pulse(time - pulse_reach) / samples_per_symbol);
        }
    tune(frequency);
}

void matched_filter::tune(double frequency) {
    const double per_sample = -two_pi * frequency / d_samples_per_symbol;
    std::vector<sample> turns(d_taps);
    phasor next = std::polar(1.0, per_sample * (1 - d_taps / 2.0));
    const phasor step = std::polar(1.0, per_sample),
                 phase_step = std::polar(1.0, -per_sample / d_phases);
    for (sample& turn : turns)
        turn = sample(std::exchange(next, next * step));
    next = 1;
    for (size_t phase = 0, i = 0; phase < d_phases; phase++, next *= phase_step) {
        const sample back(next);
        for (const sample turn : turns) {
            const sample tap = d_pulse[i] * turn * back;
            d_real[2 * i] = d_real[2 * i + 1] = tap.real();
            d_imag[2 * i] = d_imag[2 * i + 1] = tap.imag();
            i++;
        }
    }
}

void matched_filter::read_at(stream_view stream, std::span<const double> times, sample* out) {
    const auto [earliest, latest] = std::ranges::minmax(times);
    const int64_t origin = std::floor(earliest);
    d_input.resize(size_t(latest - origin) + d_taps + 1);
    stream.samples.read(origin + 1 - d_taps / 2, d_input, stream.limit);

    uint32_t steps[stretch];
    for (size_t i = 0; i < times.size(); i++)
        steps[i] = int32_t((times[i] - origin) * d_phases + 0.5);
    d_kernels.filter({d_input.data(),
                      {steps, times.size()},
                      unsigned(std::countr_zero(d_phases)),
                      d_taps,
                      d_real.data(),
                      d_imag.data(),
                      out});
}

} // namespace gr::sdpolar::modem
