// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that work on samples and symbols.
#include "blocks/modem_rx.h"
#include "blocks/modem_tx.h"
#include "blocks/stream_demapper.h"
#include "glue.h"

namespace gr::sdpolar::bindings {
namespace {

void receive_samples(modem_rx& self, py::handle samples, size_t noutput_items) {
    const buffer<const modem::sample> input(samples);
    const py::gil_scoped_release unlocked;
    self.work(input.span(), noutput_items);
}

size_t send_samples(modem_tx& self, py::handle samples) {
    const buffer<modem::sample> output(samples);
    const py::gil_scoped_release unlocked;
    return self.work(output.span());
}

void demap_symbols(const modem::demapper& self, block& block, py::handle symbols, py::handle gains,
                   float noise_power, py::handle soft) {
    const buffer<const modem::sample> input(symbols), levels(gains);
    const buffer<float> output(soft);
    const size_t count = input.span().size();
    const auto weights = levels.span(levels.span().empty() ? 0 : count);
    float* const values = output.span(count * self.bits_per_symbol).data();
    const py::gil_scoped_release unlocked;
    demap_stream(block, self, input.span(), weights, noise_power, values);
}

} // namespace

void bind_modem_blocks(py::module_& module) {
    using log = std::shared_ptr<fault_log>;
    py::class_<modem_rx>(module, "ModemRx")
        .def(py::init([](block& block, log faults, const burst_modem& modem, double sample_rate,
                         std::optional<double> max_delay, int threads) {
            return new modem_rx(block, faults, modem, sample_rate, {max_delay, threads});
        }))
        .def("start", &modem_rx::start)
        .def("stop", &modem_rx::stop, py::call_guard<py::gil_scoped_release>())
        .def("needs", &modem_rx::needs)
        .def("work", &receive_samples)
        .def_property_readonly("bursts", [](const modem_rx& it) { return it.bursts.load(); })
        .def_property_readonly("failures", [](const modem_rx& it) { return it.failures.load(); })
        .def_property_readonly("dropped", [](const modem_rx& it) { return it.dropped.load(); })
        .def_property_readonly("cut_short", [](const modem_rx& it) { return it.cut_short.load(); })
        .def_property_readonly("snr_db", [](const modem_rx& it) { return it.snr_db.load(); })
        .def_property_readonly("frequency", [](const modem_rx& it) { return it.frequency.load(); });
    py::class_<modem_tx, inbox, std::shared_ptr<modem_tx>>(module, "ModemTx")
        .def(py::init<block&, log, const burst_modem&, size_t, const std::string&, size_t>())
        .def("listen", &modem_tx::listen)
        .def("rewind", &modem_tx::rewind)
        .def("work", &send_samples)
        .def("queued", &modem_tx::queued)
        .def("begun", &modem_tx::begun);
    py::class_<modem::demapper>(module, "Demapper")
        .def(py::init<std::vector<modem::phasor>>())
        .def("work", &demap_symbols);
}

} // namespace gr::sdpolar::bindings
