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

/// A head that explains so much of the energy, and nearly as much as its preamble did, leaves no
/// room for a better one. Noise is far less likely still to give it.
constexpr double clear_share = 0.5;

} // namespace

header_reader::header_reader(std::shared_ptr<const waveform> form,
                             const std::string& instruction_set)
    : d_form(form),
      d_decoder(form->header_code, {.list_size = 8, .instruction_set = instruction_set}),
      d_quick_decoder(form->header_code, {.list_size = 1, .instruction_set = instruction_set}),
      d_filter(kernels(), form->samples_per_symbol, 0, 32),
      d_soft(hypotheses * 2 * form->header_symbols()), d_bits(hypotheses * header::bits),
      d_status(hypotheses) {}

int64_t header_reader::needs(const sighting& seen) const {
    return seen.time + (d_form->head_symbols() + pulse_reach) * d_form->samples_per_symbol;
}

std::optional<burst_head> header_reader::read(const history& samples, const sighting& seen) {
    const stream_view stream{samples, needs(seen)};
    const auto preamble = std::span(d_form->known_head).first(d_form->preamble_symbols());
    d_filter.tune(seen.frequency);
    const double time = refine_time(stream, seen.time, preamble, two_pi * seen.frequency);
    listen(stream, time, d_form->head_symbols());
    const fit carrier = fit_carrier(d_heard, preamble, two_pi * seen.frequency, 2);

    std::optional<burst_head> best;
    if (carrier.share > clear_share)
        best = best_of(1, d_quick_decoder, carrier, std::max(clear_share, 0.85 * carrier.share));
    if (!best)
        best = best_of(hypotheses, d_decoder, carrier,
                       share_by_chance(d_form->head_symbols(), header_rarity));
    if (best) {
        best->time = refine_time(stream, time, d_sent, best->carrier.rate);
        listen(stream, best->time, d_sent.size());
        best->carrier = fit_carrier(d_heard, d_sent, best->carrier.rate, 2);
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

std::optional<burst_head> header_reader::best_of(size_t count, const decoder& lists,
                                                 const fit& preamble, double share) {
    const size_t first = d_form->preamble_symbols(), end = d_form->head_symbols();
    const double middle = (first - 1) / 2.0, angle = std::arg(preamble.gain);
    const auto rate_of = [&](size_t i) {
        return preamble.rate + (i - (count - 1) / 2.0) * hypothesis_spacing / (end - middle);
    };
    const leveller level(preamble);
    sample* soft = reinterpret_cast<sample*>(d_soft.data());
    for (size_t i = 0; i < count; i++) {
        spinner back(-rate_of(i) * (first - middle) - angle, -rate_of(i));
        for (size_t k = first; k < end; k += 4, soft += 4) {
            const four_samples point = level(&d_heard[k]) * back.next();
            const four_samples key = four_samples::load(&d_form->known_head[k]);
            four_samples{-point.real * key.real, -point.imag * key.imag}.store(soft);
        }
    }
    lists.decode({d_soft.data(), count * 2 * (end - first)}, {d_bits.data(), count * header::bits},
                 {d_status.data(), count});

    // The header's CRC is too short to trust. The whole head must fit what was heard.
    std::optional<burst_head> best;
    for (size_t i = 0; i < count; i++) {
        const auto fields =
            d_status[i].crc_ok ? header::from_bits(&d_bits[i * header::bits]) : std::nullopt;
        if (!fields || (best && best->fields == *fields))
            continue;
        std::vector<sample> sent = d_form->head(*fields);
        const fit carrier = fit_carrier(d_heard, sent, rate_of(i), 3);
        if (carrier.share > share) {
            best = {*fields, 0, carrier};
            share = carrier.share;
            d_sent = std::move(sent);
        }
    }
    return best;
}

} // namespace gr::sdpolar::modem
