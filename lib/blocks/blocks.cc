// SPDX-License-Identifier: GPL-3.0-or-later
// What the Python blocks share: the fault log, the two ends of a link, and a block's lifetime.
#include "fec/releases.h"
#include "glue.h"
#include "outlet.h"
#include "packet/receiver.h"
#include "packet/transmitter.h"

#include <gnuradio/top_block.h>

#include <pybind11/functional.h>
#include <pybind11/stl.h>

namespace py = pybind11;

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

frame_code make_frame_code(std::shared_ptr<frame_decoder> how, py::handle blank) {
    return {how, buffer<const frame_record>(blank).span(1)[0], how->segment->list_sizes(), ""};
}

} // namespace

void bind_blocks(py::module_& module) {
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

    py::class_<length_rule>(module, "LengthRule").def(py::init<uint64_t, uint64_t, uint64_t>());

    py::class_<frame_code>(module, "FrameCode")
        .def(py::init(&make_frame_code))
        .def(py::init([](const std::string& refusal) {
            return frame_code{{}, {}, {}, refusal};
        }));
    py::class_<receiver, std::shared_ptr<receiver>>(module, "Receiver")
        .def(py::init<std::shared_ptr<fault_log>, length_rule, bool, bool, std::string>())
        .def("configure", &receiver::configure)
        .def("frame_count", &receiver::frame_count)
        .def("failure_count", &receiver::failure_count);

    py::class_<frame_encoder>(module, "FrameEncoder")
        .def(py::init<std::shared_ptr<framing>, encoder>());
    py::class_<transmitter, std::shared_ptr<transmitter>>(module, "Transmitter")
        .def(py::init<std::shared_ptr<fault_log>, length_rule, size_t, bool,
                      length_cache<frame_encoder>::finder>())
        .def("frame_count", &transmitter::frame_count);

    py::class_<outlet>(module, "Outlet")
        .def(py::init<block&, unsigned>())
        .def("push",
             [](outlet& self, py::handle items) { self.push(buffer<const float>(items).span()); })
        .def("flush", &outlet::flush)
        .def("waiting", &outlet::waiting);
}

} // namespace gr::sdpolar::bindings
