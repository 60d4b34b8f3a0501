// SPDX-License-Identifier: GPL-3.0-or-later
#include "glue.h"

#include <gnuradio/sdpolar/fec_decoder.h>
#include <gnuradio/sdpolar/fec_encoder.h>

namespace gr::sdpolar::bindings {

void bind_fec(pybind11::module_& module) {
    namespace py = pybind11;
    py::module_::import("gnuradio.fec");

    py::class_<fec_encoder, fec::generic_encoder, fec_encoder::sptr>(module, "FecEncoder")
        .def(py::init(&fec_encoder::make))
        .def_property_readonly("frames", &fec_encoder::frames)
        .def_property_readonly("bad_packets", &fec_encoder::bad_packets);

    py::class_<fec_decoder, fec::generic_decoder, fec_decoder::sptr>(module, "FecDecoder")
        .def(py::init([](const code& description, unsigned list_size, unsigned symbol_size,
                         unsigned q, uint8_t arithmetic, bool adaptive, unsigned threads,
                         const std::string& instruction_set) {
            if (arithmetic > uint8_t(precision::int8))
                throw py::value_error("there is no such precision");
            return fec_decoder::make(description, {list_size, symbol_size, q, precision(arithmetic),
                                                   adaptive, threads, instruction_set});
        }))
        .def_property_readonly("frames", &fec_decoder::frames)
        .def_property_readonly("failures", &fec_decoder::failures)
        .def_property_readonly("bad_packets", &fec_decoder::bad_packets);
}

} // namespace gr::sdpolar::bindings
