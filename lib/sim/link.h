// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "random.h"

#include <gnuradio/sdpolar/decoder.h>
#include <gnuradio/sdpolar/encoder.h>

#include <functional>

namespace gr::sdpolar::sim {

/// Turns a batch's bits into soft values, as `channel::transmit` does.
using transmission = std::function<void(batch_seed, std::span<const uint8_t> bits,
                                        size_t frame_length, std::span<float> soft)>;

/// How a frame is made of codewords.
struct framing {
    size_t codewords = 1;
    size_t filler = 0;     ///< zeros before the payload
    size_t air_length = 0; ///< bits sent, with any padding: a whole number of symbols
    /// Where on the air each bit of the codewords goes. Empty means in order, with no padding.
    std::vector<uint32_t> places;
};

/// One decoder's counts on one batch.
struct tally {
    uint64_t frame_errors; ///< the payload is wrong, or the CRC failed
    uint64_t bit_errors;
    uint64_t undetected; ///< the payload is wrong, and the CRC passed
    uint64_t nanoseconds;
};

/// Random payloads through an encoder, a channel and several decoders. Threads may share one.
class link {
public:
    link(encoder sender, std::vector<decoder> receivers, framing shape, size_t batch_frames);

    /// Simulates `frames` frames, from batch `first.batch` on; the last batch may be short.
    /// `tallies` has an entry for each batch and decoder.
    void run(const transmission& path, batch_seed first, size_t frames, std::span<tally> tallies,
             const stop_request* stop) const;

private:
    struct buffers;

    void send(const transmission& path, batch_seed seed, buffers& batch) const;
    tally receive(const decoder& receiver, buffers& batch, const stop_request* stop) const;

    encoder d_sender;
    std::vector<decoder> d_receivers;
    framing d_shape;
    size_t d_batch_frames;
    size_t d_payload_length; ///< of a frame, with the filler
    size_t d_coded_length;   ///< of a frame's codewords
};

} // namespace gr::sdpolar::sim
