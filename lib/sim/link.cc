// SPDX-License-Identifier: GPL-3.0-or-later
#include "link.h"

#include "code/bits.h"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <stdexcept>

namespace gr::sdpolar::sim {
namespace {

void fill_with_bits(split_mix random, std::span<uint8_t> bits) {
    size_t at = 0;
    for (; at + 64 <= bits.size(); at += 64) {
        const uint64_t word = random();
        for (unsigned shift = 0; shift < 64; shift += 8)
            std::memcpy(&bits[at + shift], &spread_table[word >> shift & 255], 8);
    }
    for (uint64_t word = random(); at < bits.size(); word >>= 1)
        bits[at++] = word & 1;
}

uint32_t count_differences(const uint8_t* a, const uint8_t* b, size_t length) {
    if (std::memcmp(a, b, length) == 0)
        return 0;
    uint32_t count = 0;
    for (size_t i = 0; i < length; ++i)
        count += a[i] ^ b[i];
    return count;
}

} // namespace

struct link::buffers {
    size_t frames = 0;
    std::vector<uint8_t> payload, coded, air, decoded;
    std::vector<float> received, soft;
    std::vector<frame_status> status;
};

link::link(encoder sender, std::vector<decoder> receivers, framing shape, size_t batch_frames)
    : d_sender(std::move(sender)), d_receivers(std::move(receivers)), d_shape(std::move(shape)),
      d_batch_frames(batch_frames), d_payload_length(d_shape.codewords * d_sender.payload_length()),
      d_coded_length(d_shape.codewords * d_sender.sent_length()) {
    const auto& places = d_shape.places;
    const bool placed = places.empty() ? d_shape.air_length == d_coded_length
                                       : places.size() == d_coded_length &&
                                             std::ranges::max(places) < d_shape.air_length;
    if (!placed || d_shape.filler >= d_payload_length || batch_frames == 0)
        throw std::invalid_argument("the framing does not fit the code");
}

void link::run(const transmission& path, batch_seed first, size_t frames, std::span<tally> tallies,
               const stop_request* stop) const {
    const size_t batches = frames / d_batch_frames + (frames % d_batch_frames != 0);
    if (batches > tallies.size() || tallies.size() != batches * d_receivers.size())
        throw std::invalid_argument("there must be one tally for each batch and decoder");
    buffers batch;
    auto out = tallies.begin();
    for (size_t index = 0; index < batches; ++index) {
        batch.frames = std::min(d_batch_frames, frames - index * d_batch_frames);
        send(path, {first.key, first.batch + index}, batch);
        for (const decoder& receiver : d_receivers)
            *out++ = receive(receiver, batch, stop);
    }
}

void link::send(const transmission& path, batch_seed seed, buffers& batch) const {
    batch.payload.resize(batch.frames * d_payload_length);
    batch.coded.resize(batch.frames * d_coded_length);
    batch.soft.resize(batch.coded.size());
    fill_with_bits(split_mix(seed, stream::payload), batch.payload);
    for (size_t frame = 0; d_shape.filler && frame < batch.frames; ++frame)
        std::fill_n(&batch.payload[frame * d_payload_length], d_shape.filler, 0);
    d_sender.encode(batch.payload, batch.coded);
    if (d_shape.places.empty())
        return path(seed, batch.coded, d_shape.air_length, batch.soft);

    const uint32_t* const places = d_shape.places.data();
    const size_t length = d_coded_length;
    batch.air.resize(batch.frames * d_shape.air_length);
    batch.received.resize(batch.air.size());
    for (size_t frame = 0; frame < batch.frames; ++frame) {
        uint8_t* const air = &batch.air[frame * d_shape.air_length];
        const uint8_t* const coded = &batch.coded[frame * length];
#pragma GCC unroll 8
        for (size_t i = 0; i < length; ++i)
            air[places[i]] = coded[i];
    }
    path(seed, batch.air, d_shape.air_length, batch.received);
    for (size_t frame = 0; frame < batch.frames; ++frame) {
        const float* const received = &batch.received[frame * d_shape.air_length];
        float* const soft = &batch.soft[frame * length];
#pragma GCC unroll 8
        for (size_t i = 0; i < length; ++i)
            soft[i] = received[places[i]];
    }
}

tally link::receive(const decoder& receiver, buffers& batch, const stop_request* stop) const {
    using clock = std::chrono::steady_clock;
    batch.decoded.resize(batch.payload.size());
    batch.status.resize(batch.frames * d_shape.codewords);
    const auto start = clock::now();
    receiver.decode(batch.soft, batch.decoded, batch.status, {}, {.stop = stop});
    tally counts{0, 0, 0, uint64_t(std::chrono::nanoseconds(clock::now() - start).count())};

    for (size_t frame = 0; frame < batch.frames; ++frame) {
        const size_t at = frame * d_payload_length + d_shape.filler;
        const uint32_t wrong = count_differences(&batch.payload[at], &batch.decoded[at],
                                                 d_payload_length - d_shape.filler);
        const bool passed = std::ranges::all_of(
            std::span(batch.status).subspan(frame * d_shape.codewords, d_shape.codewords),
            &frame_status::crc_ok);
        counts.frame_errors += wrong || !passed;
        counts.bit_errors += wrong;
        counts.undetected += wrong && passed;
    }
    return counts;
}

} // namespace gr::sdpolar::sim
