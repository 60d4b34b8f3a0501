// SPDX-License-Identifier: GPL-3.0-or-later
// The extension that knows GNU Radio: what a Python block would otherwise do once a frame.
#include "glue.h"

using namespace gr::sdpolar::bindings;

PYBIND11_MODULE(_glue, module) {
    pybind11::module_::import("gnuradio.gr");
    bind_fec(module);
    bind_messages(module);
    bind_packet_reader(module);
    bind_ports(module);
    bind_tags(module);
}
