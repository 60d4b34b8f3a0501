// SPDX-License-Identifier: GPL-3.0-or-later
// How a packet's size and its code decide every other size. docs/packets.md has the format.
#pragma once

#include "frame_decoder.h"
#include "segment_code.h"

#include <gnuradio/sdpolar/packets.h>

namespace gr::sdpolar {

struct packet_sizes {
    uint32_t payload_bytes, coded_bits, segments, segment_bytes, crc_bytes, segment_bits;
    unsigned version;
    bool interleave;

    segment_spec segment() const;
    std::shared_ptr<framing> frame() const;

    // Both take the segment's tables from the cache.
    frame_encoder encoder() const { return {frame(), cached_encoder(segment())}; }
    frame_decoder decoder(const decoder_options& options, bool either_sign = false) const {
        return {frame(), cached_decoder(segment(), options, either_sign)};
    }
};

/// Throws std::invalid_argument unless a packet can carry so many bytes.
packet_sizes sizes_for(const packet_code& packets, int64_t payload_bytes);

/// The decoder for each length of frame that a code has.
class frame_decoders {
public:
    explicit frame_decoders(frame_decoder fixed) : d_fixed(std::move(fixed)) {}
    frame_decoders(packet_code packets, decoder_options options, bool either_sign)
        : d_packets(packets), d_options(std::move(options)), d_either_sign(either_sign) {}

    /// Null for a packet code.
    const frame_decoder* fixed() const { return d_fixed.frame ? &d_fixed : nullptr; }

    /// Throws std::invalid_argument if no packet has this length.
    frame_decoder for_length(size_t length) const {
        return fixed() ? d_fixed
                       : sizes_for(d_packets, d_packets.payload_size(length))
                             .decoder(d_options, d_either_sign);
    }

private:
    frame_decoder d_fixed;
    packet_code d_packets;
    decoder_options d_options;
    bool d_either_sign = false;
};

} // namespace gr::sdpolar
