// SPDX-License-Identifier: GPL-3.0-or-later
// The extension that knows arrays and nothing of GNU Radio.
#include "buffer.h"

#include <gnuradio/sdpolar/decoder.h>
#include <gnuradio/sdpolar/encoder.h>

#include <pybind11/stl.h>

#include <algorithm>
#include <array>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::sdpolar;
using bindings::to_vector;

namespace {

// In the order of the enum.
const std::array<std::string, 4> precision_names = {"auto", "float32", "int16", "int8"};

code make_code(uint32_t n, py::handle payload, bool systematic, py::handle checks,
               py::handle check_columns, uint32_t check_offset,
               const std::vector<std::pair<uint32_t, py::object>>& parity_bits, py::handle sent,
               py::handle shortened, py::handle scrambling, uint32_t address_bits,
               py::handle precoder) {
    code made{.n = n,
              .payload = to_vector<uint32_t>(payload),
              .systematic = systematic,
              .checks = to_vector<uint32_t>(checks),
              .check_columns = to_vector<uint32_t>(check_columns),
              .check_offset = check_offset,
              .parity_bits = {},
              .sent = to_vector<uint32_t>(sent),
              .shortened = to_vector<uint32_t>(shortened),
              .scrambling = to_vector<uint8_t>(scrambling),
              .address_bits = address_bits,
              .precoder = to_vector<uint8_t>(precoder)};
    for (const auto& [position, sources] : parity_bits)
        made.parity_bits.push_back({position, to_vector<uint32_t>(sources)});
    made.validate();
    return made;
}

decoder make_decoder(const code& description, unsigned list_size, unsigned symbol_size, unsigned q,
                     const std::string& arithmetic, bool adaptive, unsigned threads,
                     const std::string& instruction_set) {
    const auto name = std::ranges::find(precision_names, arithmetic);
    if (name == precision_names.end())
        throw py::value_error("there is no precision '" + arithmetic + "'");
    const auto chosen = static_cast<precision>(name - precision_names.begin());
    return decoder(description,
                   {list_size, symbol_size, q, chosen, adaptive, threads, instruction_set});
}

} // namespace

namespace gr::sdpolar::bindings {
void bind_frames(py::module_& module);
void bind_modem(py::module_& module);
void bind_simulator(py::module_& module);
} // namespace gr::sdpolar::bindings

PYBIND11_MODULE(_core, module) {
    module.def("instruction_sets", &instruction_sets);

    py::class_<code>(module, "Code")
        .def(py::init(&make_code), py::kw_only(), "n"_a, "payload"_a, "systematic"_a, "checks"_a,
             "check_columns"_a, "check_offset"_a, "parity_bits"_a, "sent"_a, "shortened"_a,
             "scrambling"_a, "address_bits"_a, "precoder"_a);

    py::class_<encoder>(module, "Encoder").def(py::init<const code&>());

    py::class_<decoder, std::shared_ptr<decoder>>(module, "Decoder")
        .def(py::init(&make_decoder), "code"_a, py::kw_only(), "list_size"_a, "symbol_size"_a,
             "q"_a, "precision"_a, "adaptive"_a, "threads"_a, "instruction_set"_a)
        .def_property_readonly(
            "precision",
            [](const decoder& self) { return precision_names[size_t(self.arithmetic())]; })
        .def_property_readonly("instruction_set", &decoder::instruction_set)
        .def_property_readonly("list_sizes", &decoder::list_sizes);

    bindings::bind_frames(module);
    bindings::bind_modem(module);
    bindings::bind_simulator(module);
}
