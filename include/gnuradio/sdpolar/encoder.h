// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/code.h>

#include <memory>
#include <span>

namespace gr::sdpolar {

/// Payload bits to the bits on the air. Cheap to copy, and safe to share between threads.
class encoder {
public:
    explicit encoder(const code& description);

    size_t payload_length() const;
    size_t sent_length() const;
    size_t table_bytes() const; ///< the memory that it and its copies hold

    /// Encodes back-to-back frames, one bit to a byte. Throws std::invalid_argument if the sizes
    /// are not those of the same number of whole frames, or a byte is neither 0 nor 1.
    void encode(std::span<const uint8_t> payload, std::span<uint8_t> sent) const;

    /// The same, with `mask` XORed onto each frame's check word. That becomes its syndrome.
    void encode(std::span<const uint8_t> payload, std::span<uint8_t> sent, uint32_t mask) const;

private:
    struct tables;
    std::shared_ptr<const tables> d_tables;
};

} // namespace gr::sdpolar
