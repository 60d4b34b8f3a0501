// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem_rx.h"

#include "record.h"

namespace gr::sdpolar {

/// What the search takes, in the unit of `wasted_work`.
constexpr double work_for_a_sample = 32;
constexpr size_t brief_calls = 16;

void modem_rx::start() {
    d_receiver.emplace(d_options, d_pace);
    d_receiver->payloads.stop = &when_asked_to_stop;
    d_clock.emplace(d_sample_rate);
    d_held = 0;
    if ((d_receiver->payloads.keep_symbols = running(d_block)->noutputs() > 0))
        d_symbols.emplace(d_block, 0);
}

void modem_rx::stop() {
    dropped += d_receiver ? d_receiver->open_count() + d_receiver->payloads.lost_count() : 0;
    d_receiver.reset();
    d_symbols.reset();
}

// The scheduler does not call a block whose input has ended and is empty. So during a burst one
// sample stays unconsumed, and earns the call that ends the stream, or that brings its packet.
int modem_rx::needs() const {
    return blocked()                                                     ? 0
           : d_held && !pending() && !input_ends_within(d_block, d_held) ? d_held + 1
                                                                         : 1;
}

void modem_rx::work(std::span<const modem::sample> input, size_t noutput_items) {
    size_t used = d_held;
    d_idle_calls = used == input.size() ? d_idle_calls + 1 : 0;
    if (d_idle_calls > 0 && pending() && !blocked()) {
        // New input cannot end a wait, and a source that only needs a core brings it at once.
        if (d_idle_calls > brief_calls)
            d_receiver->payloads.wait();
        else
            std::this_thread::yield();
        take({}, d_block.nitems_read(0) + used);
    }
    while (used < input.size() && !blocked() && !asked_to_stop())
        used += take(input.subspan(used), d_block.nitems_read(0) + used);
    const bool last = used > 0 && input_ends_within(d_block, used);
    if (last) {
        std::vector<modem::received_burst> received;
        d_log->surviving([&] { d_receiver->finish(received); });
        publish(received);
    }
    d_clock->forget_before(d_receiver->horizon());
    d_held = used > 0 && !last && d_receiver->in_burst();
    d_block.consume(0, used - d_held);
    if (d_symbols)
        d_symbols->flush(noutput_items);
}

size_t modem_rx::take(std::span<const modem::sample> samples, uint64_t offset) {
    std::vector<modem::received_burst> received;
    const int64_t before = d_receiver->taken();
    d_log->surviving([&] { d_receiver->push(samples, received); });
    const size_t count = d_receiver->taken() - before;
    d_waste.add(work_for_a_sample * count);
    std::vector<tag_t> tags;
    read_tags(d_block, offset, count, tags);
    for (const tag_t& tag : tags)
        if (!d_clock->note(tag))
            d_log->note("malformed", "an " + pmt::symbol_to_string(tag.key) +
                                         " tag is ignored: its value is no time or rate");
    publish(received);
    return count;
}

void modem_rx::publish(std::vector<modem::received_burst>& received) {
    for (modem::received_burst& it : received)
        d_log->surviving([&] {
            snr_db = it.snr_db, frequency = it.frequency;
            failures += !it.crc_ok;
            const uint64_t number = bursts++;
            cut_short += it.cut_short;
            if (it.decoded && !d_pace.max_delay)
                d_waste.add(it.decoded->run(), *d_log);
            if (it.decoded && pmt::is_pair(d_block.message_subscribers(d_status)))
                publish_status(it, number);
            if (d_symbols && !it.symbols.empty()) {
                add_tag(d_block, d_symbols->position(), pmt::intern("packet_len"),
                        pmt::from_long(it.symbols.size()));
                d_symbols->push<modem::sample>(it.symbols);
            }
            publish_packet(it);
        });
}

void modem_rx::publish_packet(const modem::received_burst& it) {
    pmt::pmt_t metadata = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        metadata = pmt::dict_add(metadata, pmt::intern(key), value);
    };
    add("rate", pmt::from_double(it.rate.value()));
    add("modulation", pmt::intern(it.modulation));
    if (const auto time =
            d_clock->time_of(it.start, modem::pulse_reach * d_options.samples_per_symbol))
        add("rx_time", time->value());
    else if (d_clock->lacks_rate())
        d_log->warn_once("no_rate", "the input has rx_time tags but no rx_rate, so packets get "
                                    "no time; set sample_rate");
    add("start", pmt::from_uint64(it.start));
    add("frequency", pmt::from_double(it.frequency));
    add("snr_db", pmt::from_double(it.snr_db));
    add("crc_ok", pmt::from_bool(it.crc_ok));
    d_block.message_port_pub(it.crc_ok ? d_out : d_fail,
                             pmt::cons(metadata, pmt::init_u8vector(it.data.size(), it.data)));
}

void modem_rx::publish_status(modem::received_burst& it, uint64_t number) {
    frame_record record = record_of(it.decoded->run(), whole_frame(it.decoded->status));
    record.frame = number;
    // The sidecar's queue counts time in coded bits.
    record.offset = it.start / d_options.samples_per_symbol * it.fields.bits_per_symbol();
    const auto* bytes = reinterpret_cast<const uint8_t*>(&record);
    d_block.message_port_pub(d_status,
                             pmt::cons(pmt::PMT_NIL, pmt::init_u8vector(sizeof(record), bytes)));
}

} // namespace gr::sdpolar
