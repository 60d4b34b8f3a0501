// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/latency_model.h"
#include "blocks/outlet.h"
#include "blocks/pdus.h"
#include "blocks/reports.h"
#include "glue.h"

namespace gr::sdpolar::bindings {
namespace {

void publish_table(block& block, const pmt::pmt_t& port, const std::vector<std::string>& names,
                   const std::string& kinds, py::handle table) {
    const buffer<const double> values(table);
    const py::gil_scoped_release unlocked;
    publish_rows(block, port, names, kinds, values.span());
}

/// Like the block's C++ half, the inbox does not own `sidecar`.
std::shared_ptr<inbox> gather_for(block& block, std::shared_ptr<fault_log> log,
                                  py::handle sidecar) {
    return gather_status(block, log, [sidecar](const std::string& records) {
        const py::gil_scoped_acquire locked;
        sidecar.attr("take_records")(py::bytes(records));
    });
}

/// The rows' bytes. A decoder that waits for the GIL does no work, so this leaves it free.
py::bytes add_records(latency_model& model, py::handle records) {
    const buffer<const uint8_t> bytes(records);
    const auto rows = [&] {
        const py::gil_scoped_release unlocked;
        return model.add(bytes.span());
    }();
    return to_bytes(rows);
}

} // namespace

void bind_sidecar(py::module_& module) {
    py::class_<design_timing>(module, "DesignTiming")
        .def(py::init<std::string, std::vector<double>, double, std::vector<double>>());
    py::class_<latency_model>(module, "LatencyModel")
        .def(py::init<std::shared_ptr<fault_log>, chip_timing, double, double, double>())
        .def("add", &add_records)
        .def("restart", &latency_model::restart)
        .def("summary", &latency_model::summary);
    py::class_<outlet>(module, "Outlet")
        .def(py::init<block&, unsigned>())
        .def("push",
             [](outlet& self, py::handle items) { self.push(buffer<const float>(items).span()); })
        .def("flush", &outlet::flush)
        .def("waiting", &outlet::waiting);
    module.def("gather_status", &gather_for);
    module.def("publish_rows", &publish_table);
}

} // namespace gr::sdpolar::bindings
