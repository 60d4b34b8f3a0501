// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include <utility>

namespace gr::sdpolar::modem {

namespace {

/// The search goes on during a burst, so one that is false or cut short hides no other. Beyond so
/// many at once, the oldest is given up.
constexpr size_t most_open = 8;
/// A burst is given up once its signal has been gone for so many symbols.
constexpr int64_t check_symbols = 1 << 14;

} // namespace

burst_receiver::burst_receiver(const burst_options& options, const pace& how)
    : d_form(std::make_shared<waveform>(options.samples_per_symbol, options.preamble_scale)),
      d_headers(d_form, options.instruction_set),
      d_detector(d_headers.kernels(), *d_form, options.max_offset),
      d_demodulator(d_headers.kernels(), d_form),
      payloads(d_form, d_headers.kernels(), options, how) {}

size_t burst_receiver::push(std::span<const sample> samples, std::vector<received_burst>& out) {
    const size_t before = out.size();
    payloads.collect(out);
    while (payloads.is_full())
        wait(out);
    size_t used = 0;
    while (used < samples.size() && out.size() == before && !payloads.is_full()) {
        const size_t count =
            std::clamp<int64_t>(next_wish() - d_samples.end(), 0, samples.size() - used);
        d_samples.append(samples.subspan(used, count));
        used += count;
        work();
        d_samples.forget_before(first_needed());
        payloads.collect(out);
    }
    return used;
}

void burst_receiver::finish(std::vector<received_burst>& out) {
    for (; d_late; work())
        hand_on();
    // The search lags the stream by less than a header, so every whole header has been sighted.
    while (!d_sightings.empty())
        read_header();
    for (burst& it : std::exchange(d_open, {})) {
        while (!complete(it)) {
        }
        if (d_late)
            hand_on();
    }
    for (payloads.collect(out); payloads.pending_count() > 0;)
        wait(out);
}

void burst_receiver::wait(std::vector<received_burst>& out) {
    stop_if_asked(payloads.stop);
    payloads.wait();
    payloads.collect(out);
}

int64_t burst_receiver::first_needed() const {
    double time = d_detector.position();
    if (!d_sightings.empty())
        time = d_sightings.front().time;
    if (!d_open.empty())
        time = std::min(time, d_open.front().head.time);
    if (d_late)
        time = std::min(time, d_late->head.time);
    return time - (pulse_reach + 2.0 * d_form->scale + 2) * d_form->samples_per_symbol;
}

int64_t burst_receiver::needs(const burst& it) const {
    return std::min(it.next_check, d_demodulator.end_of(it));
}

int64_t burst_receiver::next_need() const {
    if (d_late)
        return d_demodulator.needs(*d_late);
    int64_t need = d_detector.needs();
    if (!d_sightings.empty())
        need = std::min(need, d_headers.needs(d_sightings.front()));
    for (const burst& it : d_open)
        need = std::min(need, needs(it));
    return need;
}

/// With a few samples more than a burst is expected to need, another thread can find its clock.
int64_t burst_receiver::next_wish() const {
    int64_t wish = next_need();
    for (const burst& it : d_open)
        if (d_demodulator.end_of(it) <= wish)
            wish = std::max(wish, d_demodulator.most_needed(it));
    return wish;
}

void burst_receiver::work() {
    for (int64_t need; (need = next_need()) <= d_samples.end();) {
        const auto due =
            std::ranges::find_if(d_open, [&](const burst& it) { return needs(it) == need; });
        if (d_late) {
            hand_on();
        } else if (due != d_open.end()) {
            // It is taken out first, so that an exception cannot leave it to be tried for ever.
            burst it = std::move(*due);
            const auto place = d_open.erase(due);
            if (!complete(it))
                d_open.insert(place, std::move(it));
        } else if (d_detector.needs() == need) {
            d_detector.step(d_samples, d_sightings);
        } else {
            read_header();
        }
    }
}

void burst_receiver::read_header() {
    const sighting seen = d_sightings.front();
    d_sightings.pop_front();
    const auto head = d_headers.read(d_samples, seen);
    if (!head)
        return;
    const burst_layout layout(head->fields, d_form->head_symbols());
    const int64_t check = d_headers.needs(seen) + check_symbols * d_form->samples_per_symbol;
    d_open.push_back({*head, layout, check});
    if (d_open.size() > most_open) {
        payloads.give_up(d_open.front());
        d_open.pop_front();
    }
}

bool burst_receiver::complete(burst& it) {
    const int64_t end = d_demodulator.end_of(it), period = d_form->samples_per_symbol;
    const stream_view stream{d_samples, std::min(end, d_samples.end())};
    if (it.next_check < end && it.next_check <= stream.limit) {
        const int64_t now = std::exchange(it.next_check, it.next_check + check_symbols * period);
        if (!d_demodulator.has_vanished({d_samples, now}, it, now - check_symbols * period))
            return false;
        payloads.give_up(it);
        return true;
    }

    const int64_t start = std::max<int64_t>(std::llround(it.head.time) - pulse_reach * period, 0);
    const double symbols_heard = double(stream.limit - start) / period - it.layout.head;
    if (symbols_heard * it.head.fields.bits_per_symbol() < 8.0 * it.head.fields.size) {
        payloads.give_up(it, end);
        return true;
    }
    if (d_samples.end() >= d_demodulator.most_needed(it)) {
        payloads.read(it, d_samples, end);
    } else {
        try {
            work_meter meter(payloads.stop);
            d_demodulator.find_clock(d_samples, it, meter);
        } catch (const stopped&) {
            payloads.give_up(it, end);
            throw;
        }
        d_late = std::move(it);
    }
    return true;
}

void burst_receiver::hand_on() {
    const burst it = *std::exchange(d_late, {});
    payloads.read(it, d_samples, d_demodulator.end_of(it));
}

} // namespace gr::sdpolar::modem
