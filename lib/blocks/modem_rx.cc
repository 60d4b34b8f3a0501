// SPDX-License-Identifier: GPL-3.0-or-later
// modem_rx's work: samples to PDUs, status records and corrected symbols.
#include "modem/burst/receiver.h"
#include "outlet.h"
#include "packet/receiver.h"
#include "time_tag.h"

#include <gnuradio/buffer_reader.h>

#include <pybind11/functional.h>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

/// A stream's `rx_time` and `rx_rate` tags, for as long as a burst may need them.
class stream_clock {
public:
    /// A `sample_rate` other than zero overrules the tags.
    explicit stream_clock(double sample_rate) : d_given_rate(sample_rate), d_rate(sample_rate) {}

    /// Returns false for one of its two tags with a value that makes no sense.
    bool note(const tag_t& tag) {
        if (tag.key == d_time_key) {
            const auto time = time_tag::read(tag.value);
            if (time)
                d_marks.push_back({int64_t(tag.offset), *time, d_rate});
            return bool(time);
        }
        if (tag.key != d_rate_key || d_given_rate)
            return true;
        const double rate = pmt::is_uint64(tag.value)   ? pmt::to_uint64(tag.value)
                            : pmt::is_number(tag.value) ? pmt::to_complex(tag.value).real()
                                                        : 0;
        if (!(rate > 1e-3 && rate < 1e15))
            return false;
        d_rate = rate;
        if (!d_marks.empty()) {
            if (d_marks.back().rate == 0)
                d_marks.back().rate = rate;
            d_marks.push_back({int64_t(tag.offset), *time_of(tag.offset), rate});
        }
        return true;
    }

    /// By the last tags up to `ahead` samples later.
    std::optional<time_tag> time_of(int64_t index, int64_t ahead = 0) const {
        const auto after = std::ranges::upper_bound(d_marks, index + ahead, {}, &mark::index);
        if (after == d_marks.begin() || after[-1].rate == 0)
            return {};
        return after[-1].time.after((index - after[-1].index) / after[-1].rate);
    }

    bool lacks_rate() const { return !d_marks.empty() && d_rate == 0; }

    void forget_before(int64_t index) {
        while (d_marks.size() > 1 && d_marks[1].index <= index)
            d_marks.pop_front();
    }

private:
    struct mark {
        int64_t index;
        time_tag time;
        double rate;
    };

    const pmt::pmt_t d_time_key = pmt::intern("rx_time"), d_rate_key = pmt::intern("rx_rate");
    const double d_given_rate;
    double d_rate;
    std::deque<mark> d_marks;
};

class modem_rx {
public:
    using code_finder = std::function<frame_code(unsigned rate, unsigned size)>;

    modem_rx(block& block, std::shared_ptr<fault_log> log, code_finder code,
             unsigned samples_per_symbol, double sample_rate)
        : d_block(block), d_log(log),
          d_codes([code](uint32_t word) { return code(word & 7, word >> 5); }),
          d_samples_per_symbol(samples_per_symbol), d_sample_rate(sample_rate) {}

    /// Both start() and unlock() empty the flowgraph's buffers and count items from zero again.
    void start(std::shared_ptr<modem::burst_receiver> receiver) {
        d_receiver = receiver;
        d_clock.emplace(d_sample_rate);
        d_held = 0;
        if ((d_receiver->keep_symbols = running(d_block)->noutputs() > 0))
            d_symbols.emplace(d_block, 0);
    }

    void stop() {
        dropped += d_receiver ? d_receiver->open_count() : 0;
        d_receiver.reset();
        d_symbols.reset();
    }

    /// The scheduler does not call a block whose input has ended and is empty. So during a burst
    /// one sample stays unconsumed, and earns the call that ends the stream.
    int needs() const { return blocked() ? 0 : d_held && !ends_within(d_held) ? d_held + 1 : 1; }

    void work(py::handle samples, size_t noutput_items) {
        const buffer<const modem::sample> view(samples);
        const py::gil_scoped_release unlocked;
        const auto input = view.span();
        size_t used = d_held;
        while (used < input.size() && !blocked() && !asked_to_stop())
            used += take(input.subspan(used), d_block.nitems_read(0) + used);
        const bool last = used > 0 && ends_within(used);
        if (last)
            deliver([&](auto& bursts) { d_receiver->finish(bursts); });
        d_clock->forget_before(d_receiver->horizon());
        d_held = used > 0 && !last && d_receiver->in_burst();
        d_block.consume(0, used - d_held);
        if (d_symbols)
            d_symbols->flush(noutput_items);
    }

    std::atomic<uint64_t> bursts = 0, failures = 0, dropped = 0;
    std::atomic<double> snr_db = NAN, frequency = NAN;

private:
    bool blocked() const { return d_symbols && d_symbols->waiting(); }

    bool ends_within(size_t items) const {
        const auto input = running(d_block)->input(0);
        const thread::scoped_lock guard(*input->mutex());
        return input->done() && size_t(input->items_available()) <= items;
    }

    size_t take(std::span<const modem::sample> samples, uint64_t offset) {
        std::vector<tag_t> tags;
        const int64_t before = d_receiver->taken();
        deliver([&](auto& bursts) {
            // Tags are noted before the bursts are published, whether or not this throws.
            d_log->surviving([&] { d_receiver->push(samples, bursts); });
            running(d_block)->get_tags_in_range(
                tags, 0, offset, offset + d_receiver->taken() - before, d_block.unique_id());
            for (const tag_t& tag : tags)
                if (!d_clock->note(tag))
                    d_log->note("malformed", "an " + pmt::symbol_to_string(tag.key) +
                                                 " tag is ignored: its value is no time or rate");
        });
        return d_receiver->taken() - before;
    }

    template <class Receive>
    void deliver(Receive receive) {
        std::vector<modem::received_burst> received;
        d_log->surviving([&] { receive(received); });
        for (modem::received_burst& it : received)
            d_log->surviving([&] { publish(it); });
    }

    void publish(modem::received_burst& it) {
        snr_db = it.snr_db, frequency = it.frequency;
        failures += !it.passed;
        const uint64_t number = bursts++;
        if (!it.status.empty() && pmt::is_pair(d_block.message_subscribers(d_status)))
            publish_status(it, number);
        if (d_symbols && !it.symbols.empty()) {
            tag_t length;
            length.offset = d_symbols->position(), length.key = pmt::intern("packet_len");
            length.value = pmt::from_long(it.symbols.size()), length.srcid = d_block.alias_pmt();
            d_symbols->stream()->add_item_tag(length);
            d_symbols->push<modem::sample>(it.symbols);
        }

        pmt::pmt_t metadata = pmt::make_dict();
        const auto add = [&](const char* key, const pmt::pmt_t& value) {
            metadata = pmt::dict_add(metadata, pmt::intern(key), value);
        };
        constexpr const char* modulations[] = {"bpsk", "qpsk", "16qam"};
        add("rate", pmt::from_double(it.fields.code_rate()));
        add("modulation", pmt::intern(modulations[it.fields.modulation]));
        if (const auto time = d_clock->time_of(it.start, modem::pulse_reach * d_samples_per_symbol))
            add("rx_time", time->value());
        else if (d_clock->lacks_rate())
            d_log->warn_once("no_rate", "the input has rx_time tags but no rx_rate, so packets get "
                                        "no time; set sample_rate");
        add("start", pmt::from_uint64(it.start));
        add("frequency", pmt::from_double(it.frequency));
        add("snr_db", pmt::from_double(it.snr_db));
        add("crc_ok", pmt::from_bool(it.passed));
        d_block.message_port_pub(
            it.passed ? d_out : d_fail,
            pmt::cons(metadata, pmt::init_u8vector(it.payload.size(), it.payload)));
    }

    void publish_status(modem::received_burst& it, uint64_t number) {
        d_codes.trim();
        const frame_code& code = d_codes[it.fields.word()];
        const frame_run run{code.how.get(), nullptr, 1, nullptr, it.status.data()};
        frame_record record = record_of(code, run, whole_frame(it.status));
        record.frame = number;
        // The sidecar's queue counts time in coded bits.
        record.offset = it.start / d_samples_per_symbol * it.fields.bits_per_symbol();
        const auto* bytes = reinterpret_cast<const uint8_t*>(&record);
        d_block.message_port_pub(
            d_status, pmt::cons(pmt::PMT_NIL, pmt::init_u8vector(sizeof(record), bytes)));
    }

    block& d_block;
    const std::shared_ptr<fault_log> d_log;
    length_cache<frame_code, uint32_t> d_codes;
    const unsigned d_samples_per_symbol;
    const double d_sample_rate;
    const pmt::pmt_t d_out = pmt::intern("out"), d_fail = pmt::intern("fail");
    const pmt::pmt_t d_status = pmt::intern("status");
    std::shared_ptr<modem::burst_receiver> d_receiver;
    std::optional<stream_clock> d_clock;
    std::optional<outlet> d_symbols;
    size_t d_held = 0; ///< the samples that the receiver has taken, and the block not consumed
};

} // namespace

void bind_modem_rx(py::module_& module) {
    py::class_<modem_rx>(module, "ModemRx")
        .def(
            py::init<block&, std::shared_ptr<fault_log>, modem_rx::code_finder, unsigned, double>())
        .def("start", &modem_rx::start)
        .def("stop", &modem_rx::stop)
        .def("needs", &modem_rx::needs)
        .def("work", &modem_rx::work)
        .def_property_readonly("bursts", [](const modem_rx& it) { return it.bursts.load(); })
        .def_property_readonly("failures", [](const modem_rx& it) { return it.failures.load(); })
        .def_property_readonly("dropped", [](const modem_rx& it) { return it.dropped.load(); })
        .def_property_readonly("snr_db", [](const modem_rx& it) { return it.snr_db.load(); })
        .def_property_readonly("frequency", [](const modem_rx& it) { return it.frequency.load(); });
}

} // namespace gr::sdpolar::bindings
