// SPDX-License-Identifier: GPL-3.0-or-later
#include "glue.h"
#include "packet/segment_decoder.h"

#include <gnuradio/sdpolar/fec_decoder.h>
#include <gnuradio/sdpolar/fec_encoder.h>

namespace gr::sdpolar::bindings {

void bind_fec(pybind11::module_& module) {
    py::module_::import("gnuradio.fec");

    py::class_<fec_encoder, fec::generic_encoder, fec_encoder::sptr>(module, "FecEncoder")
        .def(py::init(py::overload_cast<const code&>(&fec_encoder::make)))
        .def(py::init([](unsigned p, unsigned q) {
            return fec_encoder::make(code_rate{p, q});
        }))
        .def_property_readonly("frames", &fec_encoder::frames)
        .def_property_readonly("bad_packets", &fec_encoder::bad_packets);

    py::class_<fec_decoder, fec::generic_decoder, fec_decoder::sptr>(module, "FecDecoder")
        .def(py::init([](const segment_decoder& it) { return fec_decoder::make(it.inner); }))
        .def(py::init([](unsigned p, unsigned q, const decoder_options& options) {
            return fec_decoder::make(code_rate{p, q}, options);
        }))
        .def_property_readonly("frames", &fec_decoder::frames)
        .def_property_readonly("failures", &fec_decoder::failures)
        .def_property_readonly("bad_packets", &fec_decoder::bad_packets);
}

} // namespace gr::sdpolar::bindings
