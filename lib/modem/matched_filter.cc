// SPDX-License-Identifier: GPL-3.0-or-later
#include "matched_filter.h"

#include "lanes.h"

namespace gr::sdpolar::modem {

matched_filter::matched_filter(unsigned samples_per_symbol, double frequency, unsigned steps)
    : d_samples_per_symbol(samples_per_symbol),
      d_phases((steps + samples_per_symbol - 1) / samples_per_symbol),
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
    std::vector<sample> turns;
    for (unsigned tap = 0; tap < d_taps; tap++)
        turns.emplace_back(std::polar(1.0, per_sample * (tap + 1 - d_taps / 2.0)));
    for (size_t phase = 0, i = 0; phase < d_phases; phase++) {
        const sample back(std::polar(1.0, -per_sample * phase / d_phases));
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

    for (const double time : times) {
        const unsigned step = (time - origin) * d_phases + 0.5;
        const float* input = reinterpret_cast<const float*>(&d_input[step / d_phases]);
        const float* real = &d_real[step % d_phases * 2 * d_taps];
        const float* imag = &d_imag[step % d_phases * 2 * d_taps];
        lanes by_real[2] = {}, by_imag[2] = {};
        for (size_t i = 0; i < 2 * d_taps; i += 2 * lane_count)
            for (size_t half = 0; half < 2; half++) {
                const size_t at = i + half * lane_count;
                by_real[half] += load(input + at) * load(real + at);
                by_imag[half] += load(input + at) * load(imag + at);
            }
        const lanes a = by_real[0] + by_real[1], b = by_imag[0] + by_imag[1];
        *out++ = {a[0] + a[2] - b[1] - b[3], a[1] + a[3] + b[0] + b[2]};
    }
}

} // namespace gr::sdpolar::modem
