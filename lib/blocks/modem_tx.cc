// SPDX-License-Identifier: GPL-3.0-or-later
// modem_tx's work: PDUs to tagged bursts, each shaped as the output has room for it.
#include "modem/burst/waveform.h"
#include "packet/transmitter.h"
#include "pdu_inbox.h"
#include "time_tag.h"

#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

class modem_tx final : public pdu_inbox {
public:
    modem_tx(block& block, std::shared_ptr<transmitter> end, std::shared_ptr<modem::waveform> form,
             std::pair<unsigned, unsigned> mode, size_t gap, const std::string& key,
             size_t max_backlog)
        : pdu_inbox(block, "in", end->log, 0), d_transmitter(end),
          d_form(form), d_fields{mode.first, mode.second, 0}, d_gap(gap), d_max_queued(max_backlog),
          d_key(key.empty() ? nullptr : pmt::intern(key)) {}

    /// A stop empties the flowgraph's buffers, so a burst that it cut short is sent again.
    void rewind() { d_sent = 0; }

    size_t queued() const { return d_queued; }

    size_t work(py::handle samples) {
        const buffer<modem::sample> view(samples);
        const py::gil_scoped_release unlocked;
        size_t made = 0;
        while (made < view.span().size() && !d_queue.empty()) {
            if (d_symbols.empty())
                d_log->surviving([&] { encode(d_queue.front().data); });
            if (!d_symbols.empty())
                made += send(view.span().subspan(made), d_block.nitems_written(0) + made);
            if (d_symbols.empty()) {
                d_queue.pop_front();
                d_queued--;
            }
        }
        return made;
    }

private:
    struct waiting_burst {
        std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> tags;
        pmt::pmt_t data;
    };

    size_t batch_items() const override { return 1 << 16; }

    void handle(std::span<const letter> batch) override {
        for (const letter& it : batch)
            if (const pdu parts = open(it, d_transmitter->rule, false); parts.data)
                d_log->surviving([&] { accept(parts); });
        if (d_max_queued == 0 && d_queue.size() > 10000)
            d_log->warn_once("behind",
                             "PDUs come faster than the output is taken: over 10,000 are "
                             "waiting, and take memory; backlog() gives their number, and "
                             "max_backlog bounds it");
    }

    void accept(const pdu& parts) {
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

    void encode(const pmt::pmt_t& data) {
        const auto bytes = items_of<uint8_t>(data);
        std::vector<uint8_t> coded(d_transmitter->coded_length(bytes.size()));
        d_transmitter->encode(bytes, coded.data());
        d_fields.size = bytes.size();
        d_symbols = d_form->symbols(d_fields, coded);
    }

    /// Writes as much of the burst in hand as fits, and returns its number of samples.
    size_t send(std::span<modem::sample> room, uint64_t offset) {
        const size_t length = d_form->samples_in(d_symbols.size()) + d_gap;
        const auto tag = [&](uint64_t at, const pmt::pmt_t& key, const pmt::pmt_t& value) {
            tag_t it;
            it.offset = at, it.key = key, it.value = value, it.srcid = d_block.alias_pmt();
            running(d_block)->add_item_tag(0, it);
        };
        if (d_sent == 0) {
            tag(offset, d_start, pmt::PMT_T);
            if (d_key)
                tag(offset, d_key, pmt::from_long(length));
            for (const auto& [key, value] : d_queue.front().tags)
                tag(offset, key, value);
        }
        const size_t count = std::min(room.size(), length - d_sent);
        d_form->shape(d_fields, d_symbols, d_sent, room.first(count));
        if ((d_sent += count) == length) {
            tag(offset + count - 1, d_end, pmt::PMT_T);
            d_symbols.clear();
            d_sent = 0;
        }
        return count;
    }

    const std::shared_ptr<transmitter> d_transmitter;
    const std::shared_ptr<modem::waveform> d_form;
    modem::header d_fields;
    const size_t d_gap, d_max_queued;
    const pmt::pmt_t d_key, d_time = pmt::intern("tx_time");
    const pmt::pmt_t d_start = pmt::intern("tx_sob"), d_end = pmt::intern("tx_eob");
    std::deque<waiting_burst> d_queue;
    std::atomic<size_t> d_queued = 0;
    std::vector<modem::sample> d_symbols; ///< of the first in the queue, once it has begun
    size_t d_sent = 0;                    ///< its samples so far
};

} // namespace

void bind_modem_tx(py::module_& module) {
    py::class_<modem_tx, inbox, std::shared_ptr<modem_tx>>(module, "ModemTx")
        .def(py::init<block&, std::shared_ptr<transmitter>, std::shared_ptr<modem::waveform>,
                      std::pair<unsigned, unsigned>, size_t, const std::string&, size_t>())
        .def("listen", &modem_tx::listen)
        .def("rewind", &modem_tx::rewind)
        .def("work", &modem_tx::work)
        .def("queued", &modem_tx::queued);
}

} // namespace gr::sdpolar::bindings
