// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform.h"

#include <gnuradio/sdpolar/tuned_code.h>

#include <algorithm>

namespace gr::sdpolar::modem {

namespace {

std::vector<sample> known_symbols(size_t count) {
    std::vector<sample> made;
    for (size_t i = 0; i < count; i++)
        made.push_back(known_symbol(i));
    return made;
}

size_t data_between_pilots(const header& fields, size_t data) {
    const double rate = fields.code_rate();
    const size_t root = std::sqrt(2.0 * data);
    return rate < 0.5 ? std::min<size_t>(2 * root / std::lround(1 / rate), 64)
                      : std::min<size_t>(root, fields.bits_per_symbol() == 4 ? 64 : 128);
}

} // namespace

double pulse(double time) {
    constexpr double pi = std::numbers::pi;
    // The formula is 0 / 0 at three places, and smooth around them.
    const double t = std::abs(time) + 1e-9, x = 4 * roll_off * t;
    const double ideal =
        (std::sin(pi * t * (1 - roll_off)) + x * std::cos(pi * t * (1 + roll_off))) /
        (pi * t * (1 - x * x));
    return ideal * std::clamp((pulse_reach - t) / 2, 0.0, 1.0);
}

burst_layout::burst_layout(const header& fields, size_t head)
    : fields(fields), head(head),
      data(fields.packets().coded_length(fields.size) / fields.bits_per_symbol()),
      run(std::max<size_t>(data_between_pilots(fields, data), 1)),
      symbols(head + data + (data + run - 1) / run) {}

waveform::waveform(unsigned samples_per_symbol, unsigned scale)
    : samples_per_symbol(samples_per_symbol), scale(scale),
      header_code(tuned_code(2 * header_symbols(), header::bits)),
      known_head(known_symbols(head_symbols())), d_header_encoder(header_code) {
    for (size_t i = 0; i < 2 * pulse_reach * samples_per_symbol; i++)
        d_pulse.push_back(pulse(double(i) / samples_per_symbol - pulse_reach));
}

std::vector<sample> waveform::head(const header& fields) const {
    std::vector<uint8_t> coded(2 * header_symbols());
    d_header_encoder.encode(fields.to_bits(), coded);

    std::vector<sample> made = known_head;
    for (size_t i = 0; i < header_symbols(); i++) {
        sample& it = made[preamble_symbols() + i];
        it = {it.real() * (1 - 2 * coded[2 * i]), it.imag() * (1 - 2 * coded[2 * i + 1])};
    }
    return made;
}

std::vector<sample> waveform::symbols(const header& fields,
                                      std::span<const uint8_t> payload) const {
    const burst_layout layout(fields, head_symbols());
    const std::vector<uint8_t> coded = fields.packets().encode(payload);
    std::vector<sample> made = head(fields);
    made.resize(layout.symbols);
    const uint8_t* bits = coded.data();
    const auto map = [&](auto width) {
        layout.for_each_in_body([&](size_t index, bool pilot) {
            made[index] = pilot ? known_symbol(index) : point_of(bits, width);
            bits += pilot ? 0 : width;
        });
    };
    with_constant_width(fields.bits_per_symbol(), map);
    return made;
}

void waveform::shape(const header& fields, std::span<const sample> symbols, size_t first,
                     std::span<sample> out) const {
    // No run of symbols can then reach a magnitude of 1.
    const float gain = fields.bits_per_symbol() == 4 ? 0.47f : 0.63f;
    size_t newest = first / samples_per_symbol, phase = first % samples_per_symbol;
    for (sample& it : out) {
        sample sum = 0;
        const size_t oldest = newest - std::min<size_t>(newest, 2 * pulse_reach - 1);
        for (size_t k = oldest; k < std::min(newest + 1, symbols.size()); k++)
            sum += symbols[k] * d_pulse[(newest - k) * samples_per_symbol + phase];
        it = gain * sum;
        if (++phase == samples_per_symbol)
            phase = 0, newest++;
    }
}

} // namespace gr::sdpolar::modem
