// SPDX-License-Identifier: GPL-3.0-or-later
// The framings, and the decoder of whole frames.
#include "buffer.h"
#include "packet/sizes.h"

#include <pybind11/functional.h>
#include <pybind11/stl.h>

#include <cstring>

namespace py = pybind11;

namespace gr::sdpolar::bindings {

py::object make_decode_call(std::shared_ptr<frame_decoders> decoders, py::object result_type,
                            py::object status_type, std::string hard_bits, bool short_lists,
                            py::object stop);

namespace {

/// The framing of a user's own subclass, which only its Python methods know.
class foreign_framing final : public framing {
public:
    using method = std::function<std::string(py::bytes)>;

    foreign_framing(const frame_shape& shape, method split, method join, method encode)
        : framing(shape), d_split(split), d_join(join), d_encode(encode) {}

    void split(const float* soft, float* words, size_t frames) const override {
        call(d_split, soft, frames * coded_length, words, frames * segment_values());
    }
    void join(const uint8_t* bits, uint8_t* payload, size_t frames) const override {
        call(d_join, bits, frames * segment_bits(), payload, frames * k);
    }
    void encode(const encoder&, const uint8_t* payload, uint8_t* coded,
                size_t frames) const override {
        call(d_encode, payload, frames * k, coded, frames * coded_length);
    }

private:
    template <class T>
    static void call(const method& convert, const T* in, size_t count, T* out, size_t expected) {
        const py::gil_scoped_acquire locked;
        const std::string made = convert({reinterpret_cast<const char*>(in), count * sizeof(T)});
        if (made.size() != expected * sizeof(T))
            throw py::value_error("the code gave " + std::to_string(made.size() / sizeof(T)) +
                                  " values where its sizes call for " + std::to_string(expected));
        std::memcpy(out, made.data(), made.size());
    }

    const method d_split, d_join, d_encode;
};

/// Runs `convert` on as many frames as both arrays hold.
template <class T, class Convert>
void convert_frames(py::handle from, size_t from_length, py::handle to, size_t to_length,
                    Convert convert) {
    const buffer<const T> in(from);
    const buffer<T> out(to);
    const size_t frames = in.span().size() / from_length;
    if (in.span().size() != frames * from_length || out.span().size() != frames * to_length)
        throw py::value_error("the arrays do not hold the same number of whole frames");
    const py::gil_scoped_release unlocked;
    convert(in.span().data(), out.span().data(), frames);
}

frame_decoders fixed_decoder(std::shared_ptr<framing> frame,
                             std::shared_ptr<segment_decoder> segment) {
    if (frame->segment_k != segment->inner.payload_length() ||
        frame->segment_length != segment->inner.sent_length())
        throw py::value_error("the decoder is for another segment");
    return frame_decoders({frame, segment});
}

} // namespace

void bind_frames(py::module_& module) {
    py::class_<frame_shape>(module, "FrameShape")
        .def(py::init<size_t, size_t, size_t, size_t, size_t>());

    py::class_<framing, std::shared_ptr<framing>>(module, "Framing")
        .def("split",
             [](const framing& self, py::handle soft, py::handle words) {
                 convert_frames<float>(soft, self.coded_length, words, self.segment_values(),
                                       std::bind_front(&framing::split, &self));
             })
        .def("join",
             [](const framing& self, py::handle bits, py::handle payload) {
                 convert_frames<uint8_t>(bits, self.segment_bits(), payload, self.k,
                                         std::bind_front(&framing::join, &self));
             })
        .def("encode",
             [](const framing& self, const encoder& segment, py::handle payload, py::handle coded) {
                 convert_frames<uint8_t>(payload, self.k, coded, self.coded_length,
                                         std::bind_front(&framing::encode, &self, segment));
             });
    module.def("segment_framing", [](const frame_shape& shape, py::handle order) {
        return segment_framing(shape, to_vector<uint32_t>(order));
    });
    using method = foreign_framing::method;
    module.def("foreign_framing",
               [](const frame_shape& shape, method split, method join,
                  method encode) -> std::shared_ptr<framing> {
                   return std::make_shared<foreign_framing>(shape, split, join, encode);
               });

    py::class_<frame_encoder>(module, "FrameEncoder")
        .def(py::init<std::shared_ptr<framing>, encoder>());
    py::class_<frame_decoders, std::shared_ptr<frame_decoders>>(module, "FrameDecoders")
        .def(py::init(&fixed_decoder))
        .def(py::init<packet_code, decoder_options, bool>())
        .def("make_call", &make_decode_call);
}

} // namespace gr::sdpolar::bindings
