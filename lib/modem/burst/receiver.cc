// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include "packet/sizes.h"

#include <utility>

namespace gr::sdpolar::modem {

namespace {

/// The search goes on during a burst, so one that is false or cut short hides no other. Beyond so
/// many at once, the oldest is given up.
constexpr size_t most_open = 8;
/// A burst is given up once its signal has been gone for so many symbols.
constexpr int64_t check_symbols = 1 << 14;

/// Whether no code could decode at this SNR, even if it is four deviations better than measured.
bool hopeless(const burst_layout& layout, double snr) {
    snr *= 1 + 4 * std::sqrt((2 / (snr + 1e-9) + 1) / layout.head);
    const unsigned width = layout.fields.bits_per_symbol();
    const double capacity = width == 1 ? std::log2(1 + 2 * snr) / 2 : std::log2(1 + snr);
    return capacity * layout.data < 8.0 * layout.fields.size;
}

} // namespace

burst_receiver::burst_receiver(const burst_options& options)
    : d_form(std::make_shared<waveform>(options.samples_per_symbol, options.preamble_scale)),
      d_payload_options(payload_options(options)), d_headers(d_form, options.instruction_set),
      d_detector(d_headers.kernels(), *d_form, options.max_offset),
      d_demodulator(d_headers.kernels(), d_form) {}

size_t burst_receiver::push(std::span<const sample> samples, std::vector<received_burst>& out) {
    const size_t before = out.size();
    size_t used = 0;
    while (used < samples.size() && out.size() == before) {
        const size_t count =
            std::clamp<int64_t>(next_need() - d_samples.end(), 0, samples.size() - used);
        d_samples.append(samples.subspan(used, count));
        used += count;
        work(d_samples.end(), out);
        d_samples.forget_before(horizon());
    }
    return used;
}

void burst_receiver::finish(std::vector<received_burst>& out) {
    // The search lags the stream by less than a header, so every whole header has been sighted.
    while (!d_sightings.empty())
        read_header(out);
    for (burst& it : std::exchange(d_open, {}))
        while (!complete(it, out)) {
        }
}

int64_t burst_receiver::horizon() const {
    double time = d_detector.position();
    if (!d_sightings.empty())
        time = d_sightings.front().time;
    if (!d_open.empty())
        time = std::min(time, d_open.front().head.time);
    return time - (pulse_reach + 2.0 * d_form->scale + 2) * d_form->samples_per_symbol;
}

int64_t burst_receiver::needs(const burst& it) const {
    return std::min(it.next_check, d_demodulator.needs(it));
}

int64_t burst_receiver::next_need() const {
    int64_t need = d_detector.needs();
    if (!d_sightings.empty())
        need = std::min(need, d_headers.needs(d_sightings.front()));
    for (const burst& it : d_open)
        need = std::min(need, needs(it));
    return need;
}

void burst_receiver::work(int64_t limit, std::vector<received_burst>& out) {
    for (int64_t need; (need = next_need()) <= limit;) {
        const auto due =
            std::ranges::find_if(d_open, [&](const burst& it) { return needs(it) == need; });
        if (due != d_open.end()) {
            // It is taken out first, so that an exception cannot leave it to be tried for ever.
            burst it = std::move(*due);
            const auto place = d_open.erase(due);
            if (!complete(it, out))
                d_open.insert(place, std::move(it));
        } else if (d_detector.needs() == need) {
            d_detector.step(d_samples, d_sightings);
        } else {
            read_header(out);
        }
    }
}

void burst_receiver::read_header(std::vector<received_burst>& out) {
    const sighting seen = d_sightings.front();
    d_sightings.pop_front();
    const auto head = d_headers.read(d_samples, seen);
    if (!head)
        return;
    const burst_layout layout(head->fields, d_form->head_symbols());
    const int64_t check = d_headers.needs(seen) + check_symbols * d_form->samples_per_symbol;
    d_open.push_back({*head, layout, check});
    if (d_open.size() > most_open) {
        out.push_back(failure(d_open.front()));
        d_open.pop_front();
    }
}

received_burst burst_receiver::failure(const burst& it) const {
    const int64_t lead = pulse_reach * d_form->samples_per_symbol;
    const header& fields = it.head.fields;
    return {{.data = std::vector<uint8_t>(fields.size),
             .start = std::max<int64_t>(std::llround(it.head.time) - lead, 0),
             .snr_db = 10 * std::log10(it.head.carrier.snr()),
             .frequency = it.head.carrier.rate / two_pi,
             .clock_ppm = 0,
             .crc_ok = false,
             .modulation = modulation_names[fields.modulation],
             .rate = burst_rates[fields.rate]},
            fields};
}

bool burst_receiver::complete(burst& it, std::vector<received_burst>& out) {
    const int64_t end = d_demodulator.needs(it), period = d_form->samples_per_symbol;
    const stream_view stream{d_samples, std::min(end, d_samples.end())};
    if (it.next_check < end && it.next_check <= stream.limit) {
        const int64_t now = std::exchange(it.next_check, it.next_check + check_symbols * period);
        if (!d_demodulator.has_vanished({d_samples, now}, it, now - check_symbols * period))
            return false;
        out.push_back(failure(it));
        return true;
    }

    received_burst result = failure(it);
    const int64_t start = result.start;
    const double symbols_heard = double(stream.limit - start) / period - it.layout.head;
    if (symbols_heard * it.head.fields.bits_per_symbol() >= 8.0 * it.head.fields.size) {
        if (it.clocks.empty()) {
            d_demodulator.find_clock(stream, it);
            if (d_demodulator.needs(it) > end)
                return false;
        }
        const demodulated heard = d_demodulator.demodulate(stream, it);
        result.snr_db = 10 * std::log10(std::max(heard.snr, 1e-6));
        result.frequency = heard.frequency;
        result.clock_ppm = 1e6 * heard.clock;
        if (!hopeless(it.layout, std::max(heard.snr, it.head.carrier.snr())))
            decode(it, heard.symbols, result);
        if (keep_symbols)
            it.layout.for_each_in_body([&](size_t k, bool pilot) {
                if (!pilot)
                    result.symbols.push_back(heard.symbols[k]);
            });
    }

    // A late echo is a second burst, on top of the first.
    const bool overlaps = start + int64_t(it.layout.head) * period / 2 < d_passed_end;
    if (overlaps && result.data == d_passed_payload)
        return true;
    if (result.crc_ok) {
        d_passed_end = end;
        d_passed_payload = result.data;
    }
    out.push_back(std::move(result));
    return true;
}

void burst_receiver::decode(const burst& it, std::span<const sample> symbols,
                            received_burst& result) {
    const header& fields = it.head.fields;
    result.how = sizes_for(fields.packets(), fields.size).decoder(d_payload_options);
    auto [passed, payload, status] =
        decode_packet(result.how, demodulator::soft_values(it.layout, symbols).data());
    result.data = std::move(payload);
    result.status = std::move(status);
    if ((result.crc_ok = passed)) {
        const double snr = gain_and_snr(symbols, d_form->symbols(fields, result.data)).second;
        result.snr_db = 10 * std::log10(snr);
    }
}

} // namespace gr::sdpolar::modem
