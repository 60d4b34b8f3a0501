// SPDX-License-Identifier: GPL-3.0-or-later
// The extension that knows arrays and nothing of GNU Radio.
#include "buffer.h"
#include "code/crc.h"
#include "code/tuning.h"
#include "packet/cache.h"
#include "packet/segment_code.h"
#include "signals.h"

#include <pybind11/stl.h>

#include <algorithm>
#include <array>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::sdpolar;
using bindings::to_bytes;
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

/// Those fields that the rules for a code fill in.
py::dict fields_of(const code& it) {
    return py::dict("n"_a = it.n, "payload"_a = to_bytes(it.payload), "sent"_a = to_bytes(it.sent),
                    "checks"_a = to_bytes(it.checks),
                    "check_columns"_a = to_bytes(it.check_columns),
                    "check_offset"_a = it.check_offset, "shortened"_a = to_bytes(it.shortened),
                    "precoder"_a = to_bytes(it.precoder));
}

uint32_t crc_affine(unsigned width, uint32_t polynomial, uint32_t initial, uint32_t final_xor,
                    py::handle columns) {
    return crc{width, polynomial, initial, final_xor}.affine(
        bindings::buffer<uint32_t>(columns).span());
}

decoder_options make_options(unsigned list_size, unsigned symbol_size, unsigned q,
                             const std::string& arithmetic, bool adaptive, unsigned threads,
                             const std::string& instruction_set) {
    const auto name = std::ranges::find(precision_names, arithmetic);
    if (name == precision_names.end())
        throw py::value_error("there is no precision '" + arithmetic + "'");
    const auto chosen = static_cast<precision>(name - precision_names.begin());
    return {list_size, symbol_size, q, chosen, adaptive, threads, instruction_set};
}

} // namespace

namespace gr::sdpolar::bindings {
void bind_frames(py::module_& module);
void bind_modem(py::module_& module);
void bind_packets(py::module_& module);
void bind_simulator(py::module_& module);
} // namespace gr::sdpolar::bindings

PYBIND11_MODULE(_core, module) {
    bindings::main_thread =
        py::module_::import("threading").attr("main_thread")().attr("ident").cast<unsigned long>();
    module.def("instruction_sets", &instruction_sets);

    py::class_<code>(module, "Code")
        .def(py::init(&make_code), py::kw_only(), "n"_a, "payload"_a, "systematic"_a, "checks"_a,
             "check_columns"_a, "check_offset"_a, "parity_bits"_a, "sent"_a, "shortened"_a,
             "scrambling"_a, "address_bits"_a, "precoder"_a)
        .def("fields", &fields_of)
        .def("decided_symbols", &decided_symbols)
        .def("check_either_sign", [](const code& it) { inversion_of(it); });

    module.def("crc_affine", &crc_affine);

    py::class_<recipe>(module, "Recipe").def(py::init<double, unsigned, unsigned>());
    module.def("tuned_layout", &tuned_layout);
    module.def("tuned_code", &tuned_code);
    module.def("crc_bits_for", &crc_bits_for);
    module.attr("MIN_TUNED_LENGTH") = min_tuned_length;
    module.attr("MAX_DETECTION_BITS") = max_detection_bits;
    module.attr("CRC_POLYNOMIALS") = crc_polynomials;
    module.attr("XOR_FIT") = py::make_tuple(xor_fit_p, xor_fit_q);

    py::class_<segment_spec>(module, "SegmentSpec").def("code", &segment_code);
    module.attr("cache") = py::capsule(&the_cache());

    const py::call_guard<py::gil_scoped_release> unlocked;
    py::class_<encoder>(module, "Encoder")
        .def(py::init<const code&>())
        .def(py::init(&cached_encoder));

    py::class_<decoder_options>(module, "DecoderOptions").def(py::init(&make_options));
    py::class_<segment_decoder, std::shared_ptr<segment_decoder>>(module, "Decoder")
        .def_property_readonly("precision",
                               [](const segment_decoder& self) {
                                   return precision_names[size_t(self.inner.arithmetic())];
                               })
        .def_property_readonly(
            "instruction_set",
            [](const segment_decoder& self) { return self.inner.instruction_set(); })
        .def_readonly("list_sizes", &segment_decoder::list_sizes);
    module.def(
        "decoder",
        [](const code& it, const decoder_options& options, bool either_sign) {
            return std::make_shared<segment_decoder>(it, options, either_sign);
        },
        unlocked);
    module.def(
        "decoder",
        [](const segment_spec& it, const decoder_options& options, bool either_sign) {
            return std::const_pointer_cast<segment_decoder>(
                cached_decoder(it, options, either_sign));
        },
        unlocked);

    bindings::bind_packets(module);
    bindings::bind_frames(module);
    bindings::bind_modem(module);
    bindings::bind_simulator(module);
}
