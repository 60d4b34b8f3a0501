// SPDX-License-Identifier: GPL-3.0-or-later
#include "segment_code.h"

#include "code/construction.h"
#include "code/key.h"
#include "code/tuning.h"

#include <atomic>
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
    const auto snrs = [&](uint32_t edge, int64_t before, int64_t after) {
        return polarize<polarize_snrs>(made.n, edge, before, after);
    };
    const std::vector<int64_t> scores = length > made.n ? snrs(length - made.n, 2 * design, design)
                                        : made.sent[0]  ? snrs(made.sent[0], 0, design)
                                                        : snrs(length, design, snr_certain);
    // Not the sparse 0x1021: it lets codewords of low weight pass, 100 times too often at some
    // sizes.
    const uint32_t polynomial = spec.crc_bits == 16   ? 0x8BB7
                                : spec.crc_bits == 24 ? 0xB2B117
                                                      : 0x1EDC6F41;
    place_information(made, scores, spec.k, {spec.crc_bits, polynomial});
    return made;
}

code second_version(const segment_spec& spec) {
    code made = tuned_layout(spec.length, spec.k, spec.crc_bits);
    // A CRC still passes with zeros after it, so without this a stretched codeword could pass too.
    made.check_offset ^= packet_key(spec.length - 1) % (uint64_t(1) << made.checks.size());
    return made;
}

/// The indices below 2^bits in the order of their keys. All codes of that length share it.
const std::vector<uint16_t>& key_order(unsigned bits) {
    static std::atomic<const std::vector<uint16_t>*> orders[std::bit_width(max_length)];
    if (const auto* known = orders[bits].load())
        return *known;
    auto made = std::make_unique<std::vector<uint16_t>>(1 << bits);
    std::iota(made->begin(), made->end(), 0);
    std::ranges::sort(*made, {}, packet_key);
    const std::vector<uint16_t>* rival = nullptr;
    return orders[bits].compare_exchange_strong(rival, made.get()) ? *made.release() : *rival;
}

/// Sorts the entries by the keys of their indices.
std::vector<uint32_t> shuffled(const std::vector<uint32_t>& entries) {
    const size_t count = entries.size();
    std::vector<uint32_t> made(count);
    const uint16_t* index = key_order(std::bit_width(count - 1)).data();
    for (size_t done = 0; done < count; done += *index++ < count)
        made[done] = entries[std::min<size_t>(*index, count - 1)];
    return made;
}

} // namespace

code segment_code(const segment_spec& spec) {
    code made = spec.version == 1 ? first_version(spec) : second_version(spec);
    if (spec.interleave)
        made.sent = shuffled(made.sent);
    return made;
}

} // namespace gr::sdpolar
