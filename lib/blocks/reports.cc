// SPDX-License-Identifier: GPL-3.0-or-later
// The sidecar's model, and its reports, which the pmt module would build an element at a time.
#include "glue.h"
#include "packet/latency_model.h"

#include <pybind11/functional.h>
#include <pybind11/stl.h>

#include <cmath>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

/// NumPy's letter for a kind of number chooses the type.
pmt::pmt_t number(double value, char kind) {
    if (kind == 'b')
        return pmt::from_bool(value != 0);
    if (kind == 'i' && std::abs(value) < 0x1p63)
        return pmt::from_long(std::lround(value));
    return pmt::from_double(value);
}

/// Publishes a dictionary for each row of a table of doubles.
void publish_rows(block& block, const pmt::pmt_t& port, const std::vector<std::string>& names,
                  const std::string& kinds, py::handle table) {
    if (!port || names.empty() || kinds.size() != names.size())
        throw py::value_error("expected a port, and a kind for each name");
    const buffer<const double> values(table);
    const py::gil_scoped_release unlocked;
    std::vector<pmt::pmt_t> keys;
    for (const auto& name : names)
        keys.push_back(pmt::intern(name));
    for (auto row = values.span(); row.size() >= keys.size(); row = row.subspan(keys.size())) {
        pmt::pmt_t dictionary = pmt::make_dict();
        for (size_t i = keys.size(); i-- > 0;)
            dictionary = pmt::dcons(pmt::cons(keys[i], number(row[i], kinds[i])), dictionary);
        block.message_port_pub(port, dictionary);
    }
}

/// The rows' bytes. A decoder that waits for the GIL does no work, so this leaves it free.
py::bytes add_records(latency_model& model, py::handle records) {
    const buffer<const uint8_t> bytes(records);
    const auto rows = [&] {
        const py::gil_scoped_release unlocked;
        return model.add(bytes.span());
    }();
    return {reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(latency_row)};
}

} // namespace

void bind_reports(py::module_& module) {
    py::class_<latency_model>(module, "LatencyModel")
        .def(py::init<std::shared_ptr<fault_log>, latency_model::finder, double, double, double>())
        .def("add", &add_records)
        .def("restart", &latency_model::restart)
        .def("summary", &latency_model::summary);
    module.def("publish_rows", &publish_rows);
}

} // namespace gr::sdpolar::bindings
