// SPDX-License-Identifier: GPL-3.0-or-later
// The encoders and decoders, of streams and of PDUs.
#include "blocks/pdus.h"
#include "blocks/stream_decoder.h"
#include "blocks/stream_encoder.h"
#include "glue.h"

namespace gr::sdpolar::bindings {
namespace {

template <class Item>
void stream_work(packet_stream& self, py::handle items, size_t noutput_items) {
    const buffer<const Item> input(items);
    const py::gil_scoped_release unlocked;
    self.work(input.span().data(), input.span().size(), noutput_items);
}

void send_found(stream_decoder& self, const frame_decoders& decoders, uint64_t offset,
                py::handle soft, py::handle bits, py::handle status, py::handle inverted,
                py::handle extra_passes) {
    const frame_decoder* how = decoders.fixed();
    if (!how)
        throw py::value_error("expected a code of a fixed size");
    const buffer<const float> values(soft);
    const size_t frames = values.span().size() / how->frame->coded_length;
    const size_t words = frames * how->frame->segments,
                 signs = how->segment->either_sign ? words : 0;
    const buffer<uint8_t> payload(bits), flags(inverted), extra(extra_passes);
    const buffer<frame_status> records(status);
    self.send_found({how, values.span().data(), frames, payload.span(frames * how->frame->k).data(),
                     records.span(words).data(), flags.span(signs).data(),
                     extra.span(signs).data()},
                    offset);
}

} // namespace

void bind_packet_blocks(py::module_& module) {
    using log = std::shared_ptr<fault_log>;
    const py::call_guard<py::gil_scoped_release> unlocked;

    py::class_<length_rule>(module, "LengthRule").def(py::init<uint64_t, uint64_t, uint64_t>());
    py::class_<receiver, std::shared_ptr<receiver>>(module, "Receiver")
        .def(py::init<log, length_rule, bool, bool, std::string, std::optional<double>, unsigned>())
        .def("configure", &receiver::configure)
        .def("frame_count", &receiver::frame_count)
        .def("failure_count", &receiver::failure_count)
        .def("cut_short_count", &receiver::cut_short_count)
        .def("stop", &receiver::stop, unlocked);
    py::class_<transmitter, std::shared_ptr<transmitter>>(module, "Transmitter")
        .def(py::init<log, bool, frame_encoder, size_t>())
        .def(py::init<log, bool, packet_code>())
        .def("frame_count", &transmitter::frame_count);

    py::class_<packet_stream>(module, "PacketStream")
        .def("start", &packet_stream::start)
        .def("stop", &packet_stream::stop, unlocked)
        .def("dropped_count", &packet_stream::dropped_count)
        .def("needs", &packet_stream::needs);
    py::class_<stream_encoder, packet_stream>(module, "StreamEncoder")
        .def(py::init<block&, std::shared_ptr<transmitter>, const std::string&, double>())
        .def("work", &stream_work<uint8_t>)
        .def_readwrite("least_queue", &stream_encoder::least_queue);
    py::class_<stream_decoder, packet_stream>(module, "StreamDecoder")
        .def(py::init<block&, std::shared_ptr<receiver>, const std::string&, double, bool>())
        .def("work", &stream_work<float>)
        .def("at_end", &packet_stream::at_end)
        .def("window", &packet_stream::window)
        .def("keep_tags", &packet_stream::keep_tags)
        .def("send_found", &send_found)
        .def("forget_tags", &packet_stream::forget_tags)
        .def("flush", &packet_stream::flush, unlocked);

    py::class_<inbox, std::shared_ptr<inbox>>(module, "Inbox")
        .def("start", &inbox::start)
        .def("drain", &inbox::drain, unlocked)
        .def("backlog", &inbox::backlog, unlocked)
        .def("dropped_count", &inbox::dropped_count);
    module.def("encode_pdus", &encode_pdus);
    module.def("decode_pdus", &decode_pdus);
}

} // namespace gr::sdpolar::bindings
