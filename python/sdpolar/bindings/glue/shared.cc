// SPDX-License-Identifier: GPL-3.0-or-later
// What the Python blocks share: the fault log, and a block's lifetime.
#include "blocks/fault_log.h"
#include "blocks/scheduler.h"
#include "fec/releases.h"
#include "glue.h"

#include <gnuradio/top_block.h>

namespace gr::sdpolar::bindings {
namespace {

/// Whether anything but its Python object owns the block.
bool in_flowgraph(block& block) {
    return block.weak_from_this().use_count() > 1;
}

/// What a flowgraph's destructor does, but without the GIL, which its Python blocks need to end.
void end_flowgraph(basic_block& graph) {
    auto& top = dynamic_cast<top_block&>(graph);
    const py::gil_scoped_release unlocked;
    top.stop();
    top.wait();
}

/// Keeps Python's state for the calling thread from one call of its block to the next. Making it
/// anew maps and unmaps memory, which costs more than the rest of a call.
void keep_thread_state(bool keep) {
    thread_local std::optional<PyGILState_STATE> kept;
    if (keep && !kept && PyGILState_Check())
        kept = PyGILState_Ensure();
    else if (!keep && kept)
        PyGILState_Release(*std::exchange(kept, {}));
}

} // namespace

void bind_shared(py::module_& module) {
    module.def("asked_to_stop", &asked_to_stop);
    module.def("in_flowgraph", &in_flowgraph);
    module.def("end_flowgraph", &end_flowgraph);
    module.def("keep_thread_state", &keep_thread_state);

    py::class_<fault_log, std::shared_ptr<fault_log>>(module, "FaultLog")
        .def(py::init([](logger_ptr log) {
            return std::make_shared<fault_log>(
                [log](const std::string& message) { log_of(log).warn(message); });
        }))
        .def("note", &fault_log::note)
        .def("warn_once", &fault_log::warn_once)
        .def("counts", &fault_log::counts);
}

} // namespace gr::sdpolar::bindings
