// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "../buffer.h"

#include <pybind11/complex.h>
#include <pybind11/stl.h>

namespace gr::sdpolar::bindings {

namespace py = pybind11;

void bind_fec(py::module_& module);
void bind_modem_blocks(py::module_& module);
void bind_packet_blocks(py::module_& module);
void bind_shared(py::module_& module);
void bind_sidecar(py::module_& module);

} // namespace gr::sdpolar::bindings
