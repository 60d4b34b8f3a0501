// SPDX-License-Identifier: GPL-3.0-or-later
#include "header_reader.h"

namespace gr::sdpolar::modem {

namespace {

/// A weak preamble leaves the phase at the header's end uncertain by 0.6 rad rms. The hypotheses
/// are frequencies that reach it this far apart.
constexpr size_t hypotheses = 16;
constexpr double hypothesis_spacing = 0.3;

/// With any of the 2^21 headers, at any time and frequency, noise fits so well in fewer than one
/// of 10^10 symbols, with the defaults.
constexpr double header_rarity = 43;

} // namespace

header_reader::header_reader(std::shared_ptr<const waveform> form,
                             const std::string& instruction_set)
    : d_form(form),
      d_decoder(form->header_code, {.list_size = 8, .instruction_set = instruction_set}),
      d_filter(kernels(), form->samples_per_symbol, 0, 32), d_rates(hypotheses),
      d_soft(hypotheses * 2 * form->header_symbols()), d_bits(hypotheses * header::bits),
      d_status(hypotheses) {
    for (size_t k = 0; k < form->head_symbols(); k++)
        d_known.push_back(known_symbol(k));
}

int64_t header_reader::needs(const sighting& seen) const {
    return seen.time + (d_form->head_symbols() + pulse_reach) * d_form->samples_per_symbol;
}

std::optional<burst_head> header_reader::read(const history& samples, const sighting& seen) {
    const stream_view stream{samples, needs(seen)};
    const auto preamble = std::span(d_known).first(d_form->preamble_symbols());
    d_filter.tune(seen.frequency);
    const double time = refine_time(stream, seen.time, preamble, two_pi * seen.frequency);
    listen(stream, time, d_form->head_symbols());
    decode_hypotheses(fit_carrier(d_heard, preamble, two_pi * seen.frequency, 2));

    // The header's CRC is too short to trust. The whole head must fit what was heard.
    std::optional<burst_head> best;
    double share = share_by_chance(d_form->head_symbols(), header_rarity);
    for (size_t i = 0; i < hypotheses; i++) {
        const auto fields = header::from_bits(&d_bits[i * header::bits]);
        if (!d_status[i].crc_ok || !fields || (best && best->fields == *fields))
            continue;
        const fit carrier = fit_carrier(d_heard, d_form->head(*fields), d_rates[i], 3);
        if (carrier.share > share) {
            best = {*fields, time, carrier};
            share = carrier.share;
        }
    }
    if (best) {
        const std::vector<sample> sent = d_form->head(best->fields);
        best->time = refine_time(stream, time, sent, best->carrier.rate);
        listen(stream, best->time, sent.size());
        best->carrier = fit_carrier(d_heard, sent, best->carrier.rate, 2);
    }
    return best;
}

void header_reader::listen(stream_view stream, double time, size_t count) {
    d_heard.resize(count);
    d_filter.read(stream, d_heard, time, d_form->samples_per_symbol);
}

double header_reader::refine_time(stream_view stream, double time, std::span<const sample> sent,
                                  double rate) {
    // Half a symbol to either side, the correlation changes by 2.1 times its size a symbol.
    const double half = d_form->samples_per_symbol / 2.0;
    const auto size_at = [&](double offset) {
        listen(stream, time + offset, sent.size());
        return std::abs(fit_carrier(d_heard, sent, rate, 0).gain);
    };
    const double early = size_at(-half), late = size_at(half);
    return time + half * 0.9 * (late - early) / (late + early + 1e-100);
}

void header_reader::decode_hypotheses(const fit& preamble) {
    const size_t first = d_form->preamble_symbols(), end = d_form->head_symbols();
    const double middle = (first - 1) / 2.0;
    float* soft = d_soft.data();
    for (size_t i = 0; i < hypotheses; i++) {
        const double away = i - (hypotheses - 1) / 2.0;
        const double rate = d_rates[i] = preamble.rate + away * hypothesis_spacing / (end - middle);
        const phasor step = std::polar(1.0, -rate);
        phasor turn = std::polar(1.0, -rate * (first - middle) - std::arg(preamble.gain));
        for (size_t k = first; k < end; k++, turn *= step) {
            const phasor point = (phasor(d_heard[k]) - preamble.offset) * turn;
            *soft++ = -point.real() * d_known[k].real();
            *soft++ = -point.imag() * d_known[k].imag();
        }
    }
    d_decoder.decode(d_soft, d_bits, d_status);
}

} // namespace gr::sdpolar::modem
