// SPDX-License-Identifier: GPL-3.0-or-later
// encoder_bb's work, and how far it runs ahead of its consumer.
#include "packet/transmitter.h"
#include "packet_stream.h"

#include <gnuradio/buffer_reader.h>

#include <chrono>
#include <cmath>
#include <thread>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

/// Keeps a large output buffer nearly empty unless its consumer is fast.
///
/// A smaller buffer would do for a slow link, but it would slow a fast one, and GNU Radio's tagged
/// blocks stop at a packet that is larger than the buffer before them.
class pacer {
public:
    using clock = std::chrono::steady_clock;

    /// Packets may start until the buffer holds `least` items, or what a reader needs for one call.
    pacer(const outlet& port, size_t least) : d_port(port), d_least(least) {
        const auto stream = port.stream();
        for (size_t i = 0; i < stream->nreaders(); i++) {
            const auto reader = stream->reader(i)->link();
            const double needed = reader->output_multiple() / reader->relative_rate();
            d_least = std::max(d_least, 2 * (needed + reader->history()));
        }
    }

    /// The items that may be added. It waits a moment for there to be any.
    size_t room() {
        using namespace std::chrono_literals;
        // The scheduler waits only for a full buffer, and cannot be told of this limit.
        for (auto pause = 20us; pause < 20ms && !asked_to_stop(); pause *= 2) {
            if (const size_t items = room_now())
                return items;
            std::this_thread::sleep_for(pause);
        }
        return 0;
    }

private:
    size_t room_now() {
        const auto stream = d_port.stream();
        const size_t space = d_port.space(), queued = stream->bufsize() - 1 - space;
        const uint64_t read = stream->nitems_written() - queued;
        const auto now = clock::now();
        const std::chrono::duration<double> passed = now - std::exchange(d_looked, now);
        d_per_second = d_per_second * std::exp(-passed.count()) + (read - d_read.value_or(read));
        d_read = read;
        // The scheduler sees that a reader has ended only once the buffer is full.
        const double limit = std::max(d_least, d_per_second * queued_seconds);
        return stream->done() ? space : std::clamp<double>(limit - queued, 0, space);
    }

    static constexpr double queued_seconds = 1.0 / 64;

    const outlet& d_port;
    double d_least;
    double d_per_second = 0; ///< the items read in about the last second
    std::optional<uint64_t> d_read;
    clock::time_point d_looked = clock::now();
};

class stream_encoder final : public packet_stream {
public:
    stream_encoder(block& block, std::shared_ptr<transmitter> end, const std::string& key,
                   double expansion)
        : packet_stream(
              block, end->log,
              {key, end->rule, 1, end->frame_items, " bits; to send bytes, set packed=True"},
              expansion),
          d_transmitter(end) {}

    void start() override {
        packet_stream::start();
        d_pacer.emplace(d_outlets[0], least_queue);
    }

    size_t least_queue = 0;

private:
    size_t room(size_t offered) override { return std::min(offered, d_pacer->room()); }
    size_t output_length(size_t length) override { return d_transmitter->coded_length(length); }
    size_t frames_in(size_t length) const override { return d_transmitter->frames_in(length); }

    void convert(std::span<const stream_packet> packets) override {
        for (const stream_packet& packet : packets) {
            const std::span items(packet.items, packet.length);
            const size_t coded = output_length(items.size());
            d_outlets[0].write(coded, [&](uint8_t* bits) { d_transmitter->encode(items, bits); });
            emit(packet.offset, items.size(), coded, frames_in(items.size()),
                 d_transmitter->frame_items);
        }
    }

    void finish(const stream_packet& rest) override {
        if (!tagged() && rest.length > 0)
            convert({&rest, 1});
    }

    const std::shared_ptr<transmitter> d_transmitter;
    std::optional<pacer> d_pacer;
};

} // namespace

void bind_stream_encoder(py::module_& module) {
    py::class_<stream_encoder, packet_stream>(module, "StreamEncoder")
        .def(py::init<block&, std::shared_ptr<transmitter>, const std::string&, double>())
        .def_readwrite("least_queue", &stream_encoder::least_queue);
}

} // namespace gr::sdpolar::bindings
