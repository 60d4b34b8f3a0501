// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator's part of the core extension.
#include "buffer.h"
#include "signals.h"
#include "packet/segment_decoder.h"
#include "sim/channel.h"
#include "sim/link.h"

#include <pybind11/stl.h>

#include <algorithm>

namespace py = pybind11;
using namespace py::literals;

namespace gr::sdpolar::bindings {
namespace {

sim::channel make_channel(const std::string& name, unsigned bits_per_symbol, double level,
                          const std::string& instruction_set, double k_factor, size_t coherence) {
    static const std::map<std::string, sim::medium> media = {{"awgn", sim::medium::awgn},
                                                             {"rayleigh", sim::medium::rayleigh},
                                                             {"rician", sim::medium::rician},
                                                             {"bec", sim::medium::erasure},
                                                             {"bsc", sim::medium::symmetric}};
    if (!media.contains(name))
        throw py::value_error("there is no channel '" + name + "'");
    return {media.at(name), bits_per_symbol, level, instruction_set, k_factor, coherence};
}

void transmit(const sim::channel& self, uint64_t key, uint64_t batch, py::handle bits,
              py::handle soft, std::optional<size_t> frame_length) {
    const buffer<const uint8_t> in(bits);
    const buffer<float> out(soft);
    const py::gil_scoped_release unlocked;
    self.transmit({key, batch}, in.span(), frame_length.value_or(in.span().size()), out.span());
}

sim::link make_link(const code& segment,
                    const std::vector<std::shared_ptr<segment_decoder>>& decoders, size_t codewords,
                    size_t filler, size_t air_length, py::handle places, size_t batch_frames) {
    std::vector<decoder> inner;
    for (const auto& it : decoders)
        inner.push_back(it->inner);
    return {encoder(segment),
            inner,
            {codewords, filler, air_length, to_vector<uint32_t>(places)},
            batch_frames};
}

/// `path` is a Channel, or a function from a batch's number and its bits to float32 values.
sim::transmission as_transmission(py::handle path) {
    if (py::isinstance<sim::channel>(path))
        return std::bind_front(&sim::channel::transmit, path.cast<const sim::channel*>());
    return
        [path](sim::batch_seed seed, std::span<const uint8_t> bits, size_t, std::span<float> soft) {
            const py::gil_scoped_acquire locked;
            const py::bytes sent(reinterpret_cast<const char*>(bits.data()), bits.size());
            const buffer<const float> received(path(seed.batch, sent));
            std::ranges::copy(received.span(soft.size()), soft.begin());
        };
}

void run(const sim::link& self, py::handle path, uint64_t key, uint64_t first_batch, size_t frames,
         py::handle tallies, py::handle should_stop) {
    const buffer<sim::tally> out(tallies);
    const sim::transmission send = as_transmission(path);
    interruptibly(
        [&](const stop_request& stop) {
            self.run(send, {key, first_batch}, frames, out.span(), &stop);
        },
        should_stop.is_none() ? py::handle() : should_stop);
}

} // namespace

void bind_simulator(py::module_& module) {
    py::class_<sim::channel>(module, "Channel")
        .def(py::init(&make_channel))
        .def("transmit", &transmit, "key"_a, "batch"_a, "bits"_a, "soft"_a,
             "frame_length"_a = py::none());

    py::class_<sim::link>(module, "Link")
        .def(py::init(&make_link), "segment"_a, "decoders"_a, py::kw_only(), "codewords"_a,
             "filler"_a, "air_length"_a, "places"_a, "batch_frames"_a)
        .def("run", &run);
}

} // namespace gr::sdpolar::bindings
