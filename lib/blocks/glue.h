// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "../../python/sdpolar/bindings/buffer.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <boost/thread/thread.hpp>

namespace gr::sdpolar::bindings {

void bind_blocks(pybind11::module_& module);
void bind_fec(pybind11::module_& module);
void bind_modem_rx(pybind11::module_& module);
void bind_modem_tx(pybind11::module_& module);
void bind_pdus(pybind11::module_& module);
void bind_reports(pybind11::module_& module);
void bind_stream_decoder(pybind11::module_& module);
void bind_stream_encoder(pybind11::module_& module);

/// The scheduler's state for `block`, which exists only once its flowgraph has started.
inline block_detail_sptr running(const block& block) {
    if (!block.detail())
        throw std::invalid_argument(block.name() + " is not in a started flowgraph");
    return block.detail();
}

/// Whether stop() or lock() is waiting for the block whose thread this is.
inline bool asked_to_stop() {
    return boost::this_thread::interruption_requested();
}

} // namespace gr::sdpolar::bindings
