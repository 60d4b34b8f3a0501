// SPDX-License-Identifier: GPL-3.0-or-later
// The extension that knows GNU Radio: all that a block does once for each packet.
#include "glue.h"

PYBIND11_MODULE(_glue, module) {
    using namespace gr::sdpolar::bindings;
    pybind11::module_::import("gnuradio.gr");
    bind_blocks(module);
    bind_fec(module);
    bind_pdus(module);
    bind_modem_rx(module);
    bind_modem_tx(module);
    bind_reports(module);
    bind_stream_decoder(module);
    bind_stream_encoder(module);
}
