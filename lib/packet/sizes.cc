// SPDX-License-Identifier: GPL-3.0-or-later
#include "sizes.h"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace gr::sdpolar {

namespace {

/// What limits a segment in version 1. In version 2 it is the longest codeword.
constexpr uint32_t max_segment_bytes = 252;

uint32_t divide_up(uint32_t a, uint32_t b) {
    return (a + b - 1) / b;
}

uint32_t first_crc_bytes(uint32_t size) {
    return size < 32 ? 2 : size < 128 ? 3 : 4;
}

/// Each byte of payload adds more than one coded byte, so no two sizes share a length.
uint32_t coded_bits_for(uint32_t size, code_rate rate) {
    const uint32_t carried = size + divide_up(size, max_segment_bytes) * first_crc_bytes(size);
    return 8 * divide_up(carried * rate.denominator, rate.numerator);
}

} // namespace

packet_sizes sizes_for(const packet_code& packets, int64_t payload_bytes) {
    if (payload_bytes < 1 || payload_bytes > int64_t(max_payload))
        throw std::invalid_argument("a packet carries 1 to " + std::to_string(max_payload) +
                                    " bytes, not " + std::to_string(payload_bytes));
    const uint32_t size = payload_bytes, coded = coded_bits_for(size, packets.rate());
    const uint64_t p = packets.rate().numerator, q = packets.rate().denominator;
    packet_sizes it{size, coded, 0, 0, 0, 0, packets.version(), packets.interleave()};
    if (it.version == 1) {
        it.segments = divide_up(size, max_segment_bytes);
        it.segment_bytes = divide_up(size, it.segments);
        it.crc_bytes = first_crc_bytes(size);
        // This fits every packet with segments of this size, so a few hundred codes serve all.
        it.segment_bits =
            it.segments == 1 ? coded : 8 * (it.segment_bytes - 1 + it.crc_bytes) * q / p;
        return it;
    }
    it.segments = divide_up(coded, max_length);
    // Sizes within 1/128 of each other share a code, which must fit the shortest of them.
    const uint32_t share = divide_up(size, it.segments),
                   step = std::bit_ceil(divide_up(share, 256));
    it.segment_bytes = step * divide_up(share, step);
    it.crc_bytes = size < 32 ? 3 : 4;
    it.segment_bits = it.segments == 1 ? coded_bits_for(it.segment_bytes - step + 1, packets.rate())
                                       : 512 * (it.segment_bytes - step) * q / (63 * p);
    return it;
}

segment_spec packet_sizes::segment() const {
    const unsigned crc_bits = version == 1 ? 8 * crc_bytes : std::min(8 * crc_bytes, 31u);
    return {version, 8 * segment_bytes, crc_bits, segment_bits, interleave};
}

std::shared_ptr<framing> packet_sizes::frame() const {
    return packet_framing(
        {8 * payload_bytes, coded_bits, segments, 8 * segment_bytes, segment_bits}, interleave);
}

size_t packet_code::coded_length(size_t size) const {
    return sizes_for(*this, size).coded_bits;
}

size_t packet_code::payload_size(int64_t coded_length) const {
    // The least size whose length is not below it, or else the greatest.
    uint32_t size = 1;
    for (uint32_t step = (max_payload + 1) / 2; step > 0; step /= 2)
        if (size + step <= max_payload && coded_bits_for(size + step - 1, d_rate) < coded_length)
            size += step;
    const uint32_t found = coded_bits_for(size, d_rate);
    if (found == coded_length)
        return size;
    using std::to_string;
    const bool between = size > 1 && found > coded_length;
    throw std::invalid_argument(
        "no packet at rate " + d_rate.text() + " has " + to_string(coded_length) +
        " coded bits; the nearest has " +
        (between ? to_string(coded_bits_for(size - 1, d_rate)) + " or " : "") + to_string(found) +
        ". Check the packet's length, and that both ends use the same rate");
}

} // namespace gr::sdpolar
