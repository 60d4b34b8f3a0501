// SPDX-License-Identifier: GPL-3.0-or-later
#include "buffer.h"
#include "packet/sizes.h"

#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::sdpolar::bindings {

void bind_packets(py::module_& module) {
    module.attr("MAX_PAYLOAD") = max_payload;
    module.attr("LAST_PACKET_VERSION") = last_packet_version;
    module.def("set_cache_limit", &set_cache_limit);
    module.def("cache_bytes", &cache_bytes);
    module.def("nearest_rate", [](double rate) {
        const auto [numerator, denominator] = code_rate::nearest(rate);
        return std::pair(numerator, denominator);
    });

    py::class_<packet_code>(module, "PacketCode")
        .def(py::init(
            [](unsigned numerator, unsigned denominator, bool interleave, unsigned version) {
                return packet_code({numerator, denominator}, interleave, version);
            }))
        .def("encode",
             [](const packet_code& self, py::handle payload) {
                 const buffer<const uint8_t> bytes(payload);
                 return to_bytes([&] {
                     const py::gil_scoped_release unlocked;
                     return self.encode(bytes.span());
                 }());
             })
        .def("payload_size", &packet_code::payload_size)
        .def("sizes", [](const packet_code& self, int64_t size) {
            const packet_sizes it = sizes_for(self, size);
            return std::tuple(it.payload_bytes, it.coded_bits, it.segments, it.segment_bytes,
                              it.crc_bytes, it.segment_bits);
        });
    py::class_<packet_sizes>(module, "PacketSizes")
        .def(py::init<uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, unsigned, bool>())
        .def("segment", &packet_sizes::segment)
        .def("frame", &packet_sizes::frame);
}

} // namespace gr::sdpolar::bindings
