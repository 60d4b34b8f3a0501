// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem_tx.h"

#include "time_tag.h"

namespace gr::sdpolar {

size_t modem_tx::work(std::span<modem::sample> output) {
    size_t made = 0;
    while (made < output.size() && !d_queue.empty()) {
        if (d_symbols.empty())
            d_log->surviving([&] { encode(d_queue.front().data); });
        if (!d_symbols.empty())
            made += send(output.subspan(made), d_block.nitems_written(0) + made);
        if (d_symbols.empty()) {
            d_queue.pop_front();
            d_queued--;
        }
    }
    return made;
}

void modem_tx::handle(std::span<letter> batch) {
    for (const letter& it : batch)
        if (const pdu parts = open(it, {1, max_payload}, false); parts.data)
            d_log->surviving([&] { accept(parts); });
    if (d_max_queued == 0 && d_queue.size() > 10000)
        d_log->warn_once("behind", "PDUs come faster than the output is taken: over 10,000 are "
                                   "waiting, and take memory; backlog() gives their number, and "
                                   "max_backlog bounds it");
}

void modem_tx::accept(const pdu& parts) {
    waiting_burst next{{}, parts.data};
    for (pmt::pmt_t rest = parts.metadata; !pmt::is_null(rest); rest = pmt::cdr(rest)) {
        if (!pmt::is_pair(rest) || !pmt::is_pair(pmt::car(rest)))
            return d_log->note("malformed", "a PDU is skipped: its metadata is no dictionary");
        pmt::pmt_t key = pmt::caar(rest), value = pmt::cdar(rest);
        if (key == d_time) {
            const auto time = time_tag::read(value);
            if (!time)
                return d_log->note("malformed",
                                   "a PDU is skipped: its tx_time must be a tuple of whole "
                                   "seconds and a fraction, or a number of seconds");
            value = time->value();
        }
        if (pmt::is_symbol(key) && key != d_key && key != d_start && key != d_end)
            next.tags.emplace_back(key, value);
    }
    d_queue.push_back(std::move(next));
    if (++d_queued > d_max_queued && d_max_queued > 0) {
        d_queue.erase(d_queue.begin() + !d_symbols.empty()); // never the one on the air
        d_queued--;
        count_drop(d_max_queued);
    }
}

void modem_tx::encode(const pmt::pmt_t& data) {
    const auto bytes = items_of<uint8_t>(data);
    d_fields.size = bytes.size();
    d_symbols = d_form.symbols(d_fields, bytes);
    d_begun++;
}

size_t modem_tx::send(std::span<modem::sample> room, uint64_t offset) {
    const size_t length = d_form.samples_in(d_symbols.size()) + d_gap;
    if (d_sent == 0) {
        add_tag(d_block, offset, d_start, pmt::PMT_T);
        if (d_key)
            add_tag(d_block, offset, d_key, pmt::from_long(length));
        for (const auto& [key, value] : d_queue.front().tags)
            add_tag(d_block, offset, key, value);
    }
    const size_t count = std::min(room.size(), length - d_sent);
    d_form.shape(d_fields, d_symbols, d_sent, room.first(count));
    if ((d_sent += count) == length) {
        add_tag(d_block, offset + count - 1, d_end, pmt::PMT_T);
        d_symbols.clear();
        d_sent = 0;
    }
    return count;
}

} // namespace gr::sdpolar
