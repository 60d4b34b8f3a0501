// SPDX-License-Identifier: GPL-3.0-or-later
#include "segment_code.h"

#include "code/construction.h"
#include "code/key.h"
#include "code/tuning.h"

#include <stdexcept>

namespace gr::sdpolar {

namespace {

/// Version 1's signal-to-noise ratios are integers in this unit, so every platform ranks them
/// alike.
constexpr int64_t snr_one = 1 << 16, snr_certain = 1 << 30;

/// The XOR of two bits is as good as the worse one when they are far apart, 3/4 below it when they
/// are equal and good, and in proportion to their product when both are poor.
std::pair<int64_t, int64_t> polarize_snrs(int64_t a, int64_t b) {
    const int64_t loss = std::max<int64_t>(3 * snr_one / 4 - std::abs(a - b) / 4, 0);
    return {a * b / (std::max(a, b) + loss), std::min(a + b, snr_certain)};
}

code first_version(const segment_spec& spec) {
    const uint32_t unfrozen = spec.k + spec.crc_bits, length = spec.length;
    if (spec.k == 0 || unfrozen > length || length > max_length)
        throw std::invalid_argument("no packet has these sizes");
    code made = rate_matched(length, unfrozen);
    if (16 * unfrozen <= 7 * length && 32 * length <= 17 * made.n) {
        made.n /= 2;
        for (uint32_t i = 0; i < length; i++)
            made.sent[i] = i % made.n;
    }
    // Es/N0 = R / (1 - 0.7 R) is 1 to 2 dB above the capacity limit at every rate R.
    const int64_t design = 10 * snr_one * unfrozen / (10 * length - 7 * unfrozen);
    std::vector<int64_t> snrs(made.n, 0);
    for (const uint32_t position : made.sent)
        snrs[position] += design;
    for (const uint32_t position : made.shortened)
        snrs[position] = snr_certain;
    polarize(snrs, polarize_snrs);
    // Not the sparse 0x1021: it lets codewords of low weight pass, 100 times too often at some
    // sizes.
    const uint32_t polynomial = spec.crc_bits == 16   ? 0x8BB7
                                : spec.crc_bits == 24 ? 0xB2B117
                                                      : 0x1EDC6F41;
    place_information(made, snrs, spec.k, {spec.crc_bits, polynomial});
    return made;
}

code second_version(const segment_spec& spec) {
    code made = tuned_layout(spec.length, spec.k, spec.crc_bits);
    // A CRC still passes with zeros after it, so without this a stretched codeword could pass too.
    made.check_offset ^= packet_key(spec.length - 1) % (uint64_t(1) << made.checks.size());
    return made;
}

/// Sorts the entries by the keys of their indices. Keys are spread evenly, so a pass on their top
/// bits leaves each within a few places of its own.
void shuffle_by_keys(std::vector<uint32_t>& entries) {
    const uint32_t count = entries.size(), shift = 32 - std::bit_width(count);
    std::vector<uint32_t> starts((1 << (32 - shift)) + 1);
    for (uint32_t i = 0; i < count; i++)
        starts[(packet_key(i) >> shift) + 1]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<uint64_t> sorted(count);
    for (uint32_t i = 0; i < count; i++)
        sorted[starts[packet_key(i) >> shift]++] = uint64_t(packet_key(i)) << 32 | entries[i];
    for (uint32_t i = 1; i < count; i++)
        for (uint32_t j = i; j > 0 && sorted[j] < sorted[j - 1]; j--)
            std::swap(sorted[j], sorted[j - 1]);
    std::ranges::transform(sorted, entries.begin(), [](uint64_t both) { return uint32_t(both); });
}

} // namespace

code segment_code(const segment_spec& spec) {
    code made = spec.version == 1 ? first_version(spec) : second_version(spec);
    if (spec.interleave)
        shuffle_by_keys(made.sent);
    return made;
}

} // namespace gr::sdpolar
