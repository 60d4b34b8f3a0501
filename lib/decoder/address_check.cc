// SPDX-License-Identifier: GPL-3.0-or-later
#include "address_check.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::sdpolar {

namespace {

/// Where two codewords differ, the share of the evidence that a rival needs. Noise can give it
/// just over half.
constexpr double rival_share = 0.6;

bool favours_rival(std::span<const float> soft, const std::vector<uint8_t>& ours,
                   const std::vector<uint8_t>& rival) {
    double all = 0, against = 0;
    for (size_t i = 0; i < soft.size(); i++)
        if (ours[i] != rival[i] && !std::isnan(soft[i])) {
            const double weight = std::min(std::abs(soft[i]), std::numeric_limits<float>::max());
            all += weight;
            against += (soft[i] > 0) == rival[i] ? weight : 0;
        }
    return against > rival_share * all;
}

} // namespace

void address_check::fail_misaddressed(const decoder& again, std::span<const float> soft,
                                      std::span<const uint8_t> payload,
                                      std::span<frame_status> status, const acceptance& accept,
                                      const effort& work) const {
    const size_t k = d_encoder.payload_length(), length = d_encoder.sent_length();
    // Only a frame that passed below the best path can be a copy, so few need a second look.
    std::vector<size_t> doubtful;
    std::vector<float> values;
    for (size_t frame = 0; frame < status.size() && accept.mask & d_address_bits; frame++)
        if (status[frame].crc_ok && status[frame].rank > 0) {
            doubtful.push_back(frame);
            values.insert(values.end(), &soft[frame * length], &soft[frame * length] + length);
        }
    if (doubtful.empty())
        return;

    std::vector<uint32_t> unaddressed;
    for (const uint32_t syndrome : accept.syndromes)
        unaddressed.push_back(syndrome & ~d_address_bits);
    std::ranges::sort(unaddressed);
    unaddressed.erase(std::unique(unaddressed.begin(), unaddressed.end()), unaddressed.end());
    std::vector<uint8_t> bits(doubtful.size() * k), ours(length), rival(length);
    std::vector<frame_status> found(doubtful.size());
    again.decode(values, bits, found, {accept.mask & ~d_address_bits, unaddressed}, work);

    for (size_t i = 0; i < doubtful.size(); i++) {
        frame_status& verdict = status[doubtful[i]];
        d_encoder.encode(payload.subspan(doubtful[i] * k, k), ours, verdict.syndrome);
        d_encoder.encode({&bits[i * k], k}, rival, found[i].syndrome);
        verdict.crc_ok = !favours_rival({&values[i * length], length}, ours, rival);
    }
}

} // namespace gr::sdpolar
