// SPDX-License-Identifier: GPL-3.0-or-later
// The burst modem on arrays.
#include "buffer.h"
#include "modem/burst/receiver.h"

#include <pybind11/functional.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

modem::header make_header(unsigned modulation, unsigned rate, unsigned size) {
    if (modulation > 2 || rate > 7 || size == 0 || size > 65535)
        throw py::value_error("no burst has this header");
    return {modulation, rate, size};
}

size_t burst_length(const modem::waveform& form, const modem::header& fields, size_t coded_bits) {
    return form.samples_in(modem::burst_layout(fields, form.head_symbols(), coded_bits).symbols);
}

void modulate(const modem::waveform& form, const modem::header& fields, py::handle coded,
              py::handle samples) {
    const buffer<const uint8_t> bits(coded);
    const buffer<modem::sample> out(samples);
    const py::gil_scoped_release unlocked;
    form.shape(fields, form.symbols(fields, bits.span()), 0, out.span());
}

/// Each burst as the fields of a `ReceivedPacket`, with its mode's places in their lists.
py::list as_tuples(const std::vector<modem::received_burst>& bursts) {
    py::list made;
    for (const modem::received_burst& it : bursts)
        made.append(py::make_tuple(
            py::bytes(reinterpret_cast<const char*>(it.payload.data()), it.payload.size()),
            it.start, it.snr_db, it.frequency, it.passed, it.fields.modulation, it.fields.rate,
            it.clock_ppm));
    return made;
}

py::tuple push_samples(modem::burst_receiver& self, py::handle samples) {
    const buffer<const modem::sample> in(samples);
    std::vector<modem::received_burst> bursts;
    const size_t used = [&] {
        const py::gil_scoped_release unlocked;
        return self.push(in.span(), bursts);
    }();
    return py::make_tuple(used, as_tuples(bursts));
}

py::list finish_stream(modem::burst_receiver& self) {
    std::vector<modem::received_burst> bursts;
    {
        const py::gil_scoped_release unlocked;
        self.finish(bursts);
    }
    return as_tuples(bursts);
}

} // namespace

void bind_modem(py::module_& module) {
    using namespace modem;
    py::class_<header>(module, "BurstHeader").def(py::init(&make_header));
    py::class_<waveform, std::shared_ptr<waveform>>(module, "Waveform")
        .def(py::init<unsigned, unsigned, encoder>())
        .def("burst_length", &burst_length)
        .def("modulate", &modulate);
    py::class_<payload_code>(module, "PayloadCode")
        .def(py::init<std::shared_ptr<frame_decoder>, encoder>());
    py::class_<burst_receiver, std::shared_ptr<burst_receiver>>(module, "BurstReceiver")
        .def(py::init<std::shared_ptr<waveform>, decoder, double, burst_receiver::length_finder,
                      burst_receiver::code_finder>())
        .def("push", &push_samples)
        .def("finish", &finish_stream);
}

} // namespace gr::sdpolar::bindings
