// SPDX-License-Identifier: GPL-3.0-or-later
// The burst modem on arrays.
#include "buffer.h"
#include "modem/burst/receiver.h"
#include "signals.h"

#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

burst_modem make_modem(const std::string& modulation, std::pair<unsigned, unsigned> rate,
                       int samples_per_symbol, double max_offset, int preamble_scale,
                       unsigned list_size, const std::string& instruction_set) {
    return burst_modem({modulation,
                        {rate.first, rate.second},
                        samples_per_symbol,
                        max_offset,
                        preamble_scale,
                        list_size,
                        instruction_set});
}

void modulate(const burst_modem& self, py::handle payload, py::handle samples) {
    const buffer<const uint8_t> bytes(payload);
    const buffer<modem::sample> out(samples);
    const py::gil_scoped_release unlocked;
    self.modulate(bytes.span(), out.span());
}

/// Each burst as the fields of a `ReceivedPacket`.
py::list as_tuples(const std::vector<modem::received_burst>& bursts) {
    py::list made;
    for (const received_packet& it : bursts)
        made.append(py::make_tuple(to_bytes(it.data), it.start, it.snr_db, it.frequency, it.crc_ok,
                                   it.modulation, it.rate.value(), it.clock_ppm));
    return made;
}

/// Packets wait here to be taken, since Ctrl-C can cost Python a call's result.
struct python_receiver {
    modem::burst_receiver inner;
    std::vector<modem::received_burst> bursts = {};
    uint64_t cut_short = 0;

    template <class Work>
    void run(Work work) {
        interruptibly([&](const stop_request& stop) {
            inner.payloads.stop = &stop;
            work(stop);
        });
    }

    py::list take() {
        cut_short += std::ranges::count(bursts, true, &modem::received_burst::cut_short);
        return as_tuples(std::exchange(bursts, {}));
    }

    void push(py::handle samples) {
        const buffer<const modem::sample> in(samples);
        run([&](const stop_request& stop) {
            for (auto rest = in.span(); !(rest = rest.subspan(inner.push(rest, bursts))).empty();)
                stop_if_asked(&stop);
        });
    }

    void finish() {
        run([&](const stop_request&) { inner.finish(bursts); });
    }
};

} // namespace

void bind_modem(py::module_& module) {
    using namespace modem;
    const auto as_pair = [](code_rate rate) { return std::pair(rate.numerator, rate.denominator); };
    py::list rates;
    for (const code_rate rate : burst_rates)
        rates.append(as_pair(rate));
    module.attr("BURST_RATES") = rates;
    module.attr("MODULATIONS") = modulation_names;
    module.attr("ROLL_OFF") = roll_off;

    py::class_<burst_modem>(module, "BurstModem")
        .def(py::init(&make_modem))
        .def("mode",
             [=](const burst_modem& self) {
                 return std::pair(self.options().modulation, as_pair(self.options().rate));
             })
        .def("advised_preamble_scale", &burst_modem::advised_preamble_scale)
        .def("burst_length",
             [](const burst_modem& self, int64_t size) { return self.burst_length(size); })
        .def("modulate", &modulate);
    py::class_<python_receiver>(module, "BurstReceiver")
        .def(py::init([](const burst_modem& it, std::optional<double> max_delay, int threads) {
            return new python_receiver{{it.options(), {max_delay, threads}}};
        }))
        .def("push", &python_receiver::push)
        .def("finish", &python_receiver::finish)
        .def("take", &python_receiver::take)
        .def("pending_from",
             [](const python_receiver& self) { return self.inner.payloads.oldest_start(); })
        .def_readonly("cut_short", &python_receiver::cut_short);
}

} // namespace gr::sdpolar::bindings
