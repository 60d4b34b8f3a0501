// SPDX-License-Identifier: GPL-3.0-or-later
// The sizes of gr-fec's packets of any length. docs/fec-format.md has the format.
#pragma once

#include "packet/sizes.h"

#include <bit>

namespace gr::sdpolar {

class any_length {
public:
    explicit any_length(code_rate wanted) : rate(packet_code(wanted).rate()) {}

    /// gr-fec's decoders take this times the rate for the payload's size, so no CRC may add to it.
    size_t coded_bits(size_t bytes) const {
        return 8 * divide_up(bytes * rate.denominator, rate.numerator);
    }

    /// For 1 to `max_payload` bytes.
    packet_sizes sizes(uint32_t bytes) const {
        const uint32_t coded = coded_bits(bytes), segments = divide_up(coded, max_length);
        // Sizes within 1/128 of each other share a code, which must fit the shortest of them.
        const uint32_t share = divide_up(bytes, segments);
        const uint32_t step = std::bit_ceil(divide_up(share, 256));
        const uint32_t segment_bytes = step * divide_up(share, step);
        const uint32_t shortest = coded_bits(segments * (segment_bytes - step) + 1);
        return {.payload_bytes = bytes,
                .coded_bits = coded,
                .segments = segments,
                .segment_bytes = segment_bytes,
                .crc_bytes = 0,
                .segment_bits = shortest / segments,
                .version = 2,
                .interleave = true};
    }

    /// The payload bits of a frame in gr-fec's streaming blocks, which never set a size.
    size_t stream_bits() const { return 8 * rate.numerator * divide_up(128, rate.numerator); }

    const code_rate rate;

private:
    static uint32_t divide_up(uint64_t a, uint64_t b) { return (a + b - 1) / b; }
};

} // namespace gr::sdpolar
