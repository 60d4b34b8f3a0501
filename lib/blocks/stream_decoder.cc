// SPDX-License-Identifier: GPL-3.0-or-later
// decoder_fb's work.
#include "packet/receiver.h"
#include "packet_stream.h"

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

class stream_decoder final : public packet_stream {
public:
    stream_decoder(block& block, std::shared_ptr<receiver> end, const std::string& key,
                   double expansion, bool keep_failed)
        : packet_stream(block, end->log, {key, end->rule, sizeof(float), end->rule.unit, ""},
                        expansion),
          d_receiver(end), d_expansion(expansion), d_keep_failed(keep_failed) {}

    /// Sends frames of an untagged stream, which the caller has found and decoded.
    void send_found(const frame_code& code, uint64_t offset, size_t frames, py::handle bits,
                    py::handle status, py::handle inverted, py::handle extra_passes) {
        if (!code.how)
            throw py::value_error(code.refusal);
        const size_t words = frames * code.how->frame->segments;
        const size_t signs = code.how->either_sign ? words : 0;
        const buffer<uint8_t> payload(bits), flags(inverted), extra(extra_passes);
        const buffer<frame_status> records(status);
        const frame_run run{code.how.get(),
                            nullptr,
                            frames,
                            payload.span(frames * code.how->frame->k).data(),
                            records.span(words).data(),
                            flags.span(signs).data(),
                            extra.span(signs).data()};
        send(d_receiver->adopt(code, run, offset));
    }

private:
    size_t batch_items() const override { return d_receiver->batch_values(); }
    size_t output_length(size_t length) override { return length * d_expansion + 0.5; }
    size_t frames_in(size_t length) const override { return d_receiver->frames_in(length); }

    void convert(std::span<const stream_packet> packets) override {
        d_packets.clear();
        for (const auto& [items, length, offset] : packets)
            d_packets.push_back({reinterpret_cast<const float*>(items), length, offset});
        d_receiver->decode(d_packets);
        send(d_packets);
    }

    void send(std::span<const received_packet> packets) {
        for (const received_packet& packet : packets) {
            const size_t frames = packet.records.size(), length = packet.payload.size();
            if (d_outlets.size() > 1)
                d_outlets[1].push(packet.records);
            if (frames == 0 || !(packet.passed || d_keep_failed))
                continue;
            const uint64_t offset =
                emit(packet.offset, packet.length, length, frames, d_receiver->rule.unit);
            d_outlets[0].push(packet.payload);
            if (!d_keep_failed)
                continue;
            add_tag(offset, d_crc_ok, pmt::from_bool(packet.passed));
            for (size_t i = 0; i < frames; i++)
                if (!packet.records[i].crc_ok)
                    add_tag(offset + i * (length / frames), d_failed_frame,
                            pmt::from_long(packet.records[i].frame));
        }
    }

    const std::shared_ptr<receiver> d_receiver;
    const double d_expansion;
    const bool d_keep_failed;
    const pmt::pmt_t d_crc_ok = pmt::intern("crc_ok"), d_failed_frame = pmt::intern("failed_frame");
    std::vector<received_packet> d_packets;
};

} // namespace

void bind_stream_decoder(py::module_& module) {
    py::class_<packet_stream>(module, "PacketStream")
        .def("start", &packet_stream::start)
        .def("stop", &packet_stream::stop)
        .def("dropped_count", &packet_stream::dropped_count)
        .def("needs", &packet_stream::needs)
        .def("work", &packet_stream::work);

    py::class_<stream_decoder, packet_stream>(module, "StreamDecoder")
        .def(py::init<block&, std::shared_ptr<receiver>, const std::string&, double, bool>())
        .def("waiting", &packet_stream::waiting)
        .def("window", &packet_stream::window)
        .def("keep_tags", &packet_stream::keep_tags)
        .def("send_found", &stream_decoder::send_found)
        .def("forget_tags", &packet_stream::forget_tags)
        .def("flush", &packet_stream::flush);
}

} // namespace gr::sdpolar::bindings
