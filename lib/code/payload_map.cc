// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_map.h"

#include "bits.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

namespace gr::sdpolar {

std::vector<payload_byte> payload_bytes(const code& description) {
    const std::vector<uint8_t> mask = packed_mask(description.payload, description.n);
    std::vector<payload_byte> bytes;
    for (uint32_t index = 0; index < mask.size(); index++)
        if (mask[index])
            bytes.push_back({index, mask[index], uint8_t(std::popcount(mask[index]))});
    return bytes;
}

std::vector<uint32_t> payload_order(const code& description) {
    if (std::ranges::is_sorted(description.payload))
        return {};
    std::vector<uint32_t> order(description.payload.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](uint32_t bit) { return description.payload[bit]; });
    return order;
}

std::vector<uint32_t> syndrome_columns(const code& description) {
    std::vector<uint32_t> columns(description.n);
    for (size_t bit = 0; bit < description.check_columns.size(); bit++)
        columns[description.payload[bit]] = description.check_columns[bit];
    for (size_t bit = 0; bit < description.checks.size(); bit++)
        columns[description.checks[bit]] = 1u << bit;
    return columns;
}

void check_batch(size_t frames, size_t payload_size, size_t payload_length, size_t sent_size,
                 size_t sent_length) {
    using std::to_string;
    if (payload_size != frames * payload_length || sent_size != frames * sent_length)
        throw std::invalid_argument(
            "a frame has " + to_string(payload_length) + " payload bits and " +
            to_string(sent_length) + " on the air, so arrays of " + to_string(payload_size) +
            " and " + to_string(sent_size) + " are not " + to_string(frames) + " frames");
}

} // namespace gr::sdpolar
