// SPDX-License-Identifier: GPL-3.0-or-later
// How a frame is made of the codewords of one polar code, which are called its segments.
#pragma once

#include <gnuradio/sdpolar/encoder.h>

#include <cstddef>

namespace gr::sdpolar {

struct frame_shape {
    size_t k, coded_length; ///< of a frame
    size_t segments;
    size_t segment_k, segment_length;

    size_t segment_bits() const { return segments * segment_k; }
    size_t segment_values() const { return segments * segment_length; }
};

/// Every array holds `frames` frames back to back, with one bit to a byte.
class framing : public frame_shape {
public:
    /// Throws std::invalid_argument unless every size is positive.
    explicit framing(const frame_shape& shape);
    virtual ~framing() = default;

    /// Whether a frame is its one codeword, so that nothing has to move.
    virtual bool plain() const { return false; }

    /// The soft values on the air to those of the segments.
    virtual void split(const float* soft, float* words, size_t frames) const = 0;
    /// The segments' payloads to the frames'.
    virtual void join(const uint8_t* bits, uint8_t* payload, size_t frames) const = 0;
    virtual void encode(const encoder& segment, const uint8_t* payload, uint8_t* coded,
                        size_t frames) const = 0;
};

struct frame_encoder {
    std::shared_ptr<const framing> frame;
    encoder segment;

    void encode(const uint8_t* payload, uint8_t* coded, size_t frames) const {
        frame->encode(segment, payload, coded, frames);
    }
};

/// Zeros go before the payload to fill the segments, and after the codewords to fill the frame.
/// Bit i on the air is bit `order[i]` of the codewords laid end to end, unless `order` is empty.
std::shared_ptr<framing> segment_framing(const frame_shape& shape, std::vector<uint32_t> order);

/// Scrambled segments, between two runs of padding. docs/packets.md has the format.
std::shared_ptr<framing> packet_framing(const frame_shape& shape, bool interleave);

} // namespace gr::sdpolar
