// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform.h"

#include "packet/framing.h"

#include <algorithm>
#include <stdexcept>

namespace gr::sdpolar::modem {

namespace {

constexpr double code_rates[] = {1 / 8., 1 / 4., 1 / 3., 1 / 2., 2 / 3., 3 / 4., 5 / 6., 9 / 10.};

/// From this key on, the first 48 points look least like a tone, or like themselves when shifted.
constexpr uint32_t first_key = 1591;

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

sample point_of(const uint8_t* bits, unsigned count) {
    const auto sign = [&](unsigned i) { return 2.0f * bits[i] - 1; };
    if (count == 1)
        return sign(0);
    if (count == 2)
        return sample(sign(0), sign(1)) * std::sqrt(0.5f);
    return sample(sign(0) * (2 + sign(2)), sign(1) * (2 + sign(3))) * std::sqrt(0.1f);
}

sample known_symbol(size_t index) {
    const uint32_t key = packet_key(first_key + index);
    const uint8_t bits[] = {uint8_t(key >> 31), uint8_t(key >> 30 & 1)};
    return point_of(bits, 2);
}

std::optional<header> header::from_bits(const uint8_t* from) {
    uint32_t word = 0;
    for (size_t i = 0; i < bits; i++)
        word = word << 1 | from[i];
    const header fields{word >> 3 & 3, word & 7, word >> 5};
    return fields.size > 0 && fields.modulation < 3 ? std::optional(fields) : std::nullopt;
}

double header::code_rate() const {
    return code_rates[rate];
}

burst_layout::burst_layout(const header& fields, size_t head, size_t coded_bits)
    : fields(fields), head(head), data(coded_bits / fields.bits_per_symbol()),
      run(std::max<size_t>(data_between_pilots(fields, data), 1)),
      symbols(head + data + (data + run - 1) / run) {}

waveform::waveform(unsigned samples_per_symbol, unsigned scale, encoder header_code)
    : samples_per_symbol(samples_per_symbol), scale(scale), d_header_code(std::move(header_code)) {
    if (samples_per_symbol < 2 || scale > 16 || d_header_code.payload_length() != header::bits ||
        d_header_code.sent_length() != 2 * header_symbols())
        throw std::invalid_argument("no burst has this header code or these samples per symbol");
    for (size_t i = 0; i < 2 * pulse_reach * samples_per_symbol; i++)
        d_pulse.push_back(pulse(double(i) / samples_per_symbol - pulse_reach));
}

std::vector<sample> waveform::head(const header& fields) const {
    uint8_t bits[header::bits];
    for (size_t i = 0; i < header::bits; i++)
        bits[i] = fields.word() >> (header::bits - 1 - i) & 1;
    std::vector<uint8_t> coded(2 * header_symbols());
    d_header_code.encode(bits, coded);

    std::vector<sample> made(head_symbols());
    for (size_t i = 0; i < made.size(); i++)
        made[i] = known_symbol(i);
    for (size_t i = 0; i < header_symbols(); i++) {
        sample& it = made[preamble_symbols() + i];
        it = {it.real() * (1 - 2 * coded[2 * i]), it.imag() * (1 - 2 * coded[2 * i + 1])};
    }
    return made;
}

std::vector<sample> waveform::symbols(const header& fields, std::span<const uint8_t> coded) const {
    const burst_layout layout(fields, head_symbols(), coded.size());
    const unsigned width = fields.bits_per_symbol();
    std::vector<sample> made = head(fields);
    made.resize(layout.symbols);
    const uint8_t* bits = coded.data();
    layout.for_each_in_body([&](size_t index, bool pilot) {
        made[index] = pilot ? known_symbol(index) : point_of(bits, width);
        bits += pilot ? 0 : width;
    });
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
