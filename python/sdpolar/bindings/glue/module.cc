// SPDX-License-Identifier: GPL-3.0-or-later
// The extension that knows GNU Radio: it gives lib/blocks/ and lib/fec/ to Python.
#include "glue.h"
#include "packet/cache.h"

PYBIND11_MODULE(_glue, module) {
    using namespace gr::sdpolar;
    using namespace bindings;
    py::module_::import("gnuradio.gr");
    module.def("share_cache", [](py::capsule it) { share_cache(*it.get_pointer<code_cache>()); });
    bind_shared(module);
    bind_fec(module);
    bind_packet_blocks(module);
    bind_modem_blocks(module);
    bind_sidecar(module);
}
