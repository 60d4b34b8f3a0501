// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/sdpolar/code.h>

#include "words.h"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <string>

namespace gr::sdpolar {

namespace {

using std::to_string;

[[noreturn]] void refuse(const std::string& cause) {
    throw std::invalid_argument(cause);
}

[[noreturn]] void refuse_position(uint32_t position, size_t n, const char* what) {
    refuse(std::string(what) + " position " + to_string(position) +
           (position < n ? " is already in use" : " is outside 0 to " + to_string(n - 1)));
}

void claim(std::span<uint8_t> taken, uint32_t position, const char* what) {
    if (position >= taken.size() || taken[position]++)
        refuse_position(position, taken.size(), what);
}

void validate_checks(const code& it) {
    const size_t width = it.checks.size();
    if (width > 32)
        refuse("a CRC has at most 32 bits, not " + to_string(width));
    if (it.check_columns.size() != (width ? it.payload.size() : 0))
        refuse("a CRC needs one check column for each payload bit, and no CRC needs none");
    const auto too_wide = [&](uint64_t word) { return word >> width != 0; };
    if (too_wide(it.check_offset | it.address_bits) ||
        std::ranges::any_of(it.check_columns, too_wide))
        refuse("a check word is wider than the CRC's " + to_string(width) + " bits");
}

void validate_parity(const code& it, std::vector<uint8_t>& taken) {
    if (it.systematic && !it.parity_bits.empty())
        refuse("a systematic code cannot have parity-check bits");
    for (const parity_bit& bit : it.parity_bits) {
        claim(taken, bit.position, "parity-check");
        for (const uint32_t source : bit.sources)
            if (source >= bit.position)
                refuse("parity-check bit " + to_string(bit.position) +
                       " can depend only on earlier bits, not on " + to_string(source));
    }
}

void validate_precoder(const code& it, const std::vector<uint8_t>& unfrozen) {
    if (it.precoder.empty())
        return;
    if (it.precoder.size() != it.n)
        refuse("a precoder needs one byte for each of the " + to_string(it.n) + " positions");
    if (it.systematic || !it.parity_bits.empty())
        refuse("a precoded code cannot be systematic, or have parity-check bits");
    for (uint32_t start = 0; start < it.n; start += 8)
        if (!std::count(&unfrozen[start], &unfrozen[start] + 8, 1))
            for (uint32_t i = start; i < start + 8; i++)
                if (it.precoder[i])
                    refuse("precoded position " + to_string(i) +
                           " has no unfrozen bit in its group of 8");
}

void validate_air(const code& it, const std::vector<uint8_t>& unfrozen) {
    if (it.sent.empty() || it.sent.size() > max_sent_length)
        refuse("a frame has 1 to " + to_string(max_sent_length) + " bits on the air, not " +
               to_string(it.sent.size()));
    if (!it.scrambling.empty() && it.scrambling.size() != it.sent.size())
        refuse("scrambling needs one bit for each of the " + to_string(it.sent.size()) + " sent");
    if (std::ranges::any_of(it.scrambling, [](uint8_t bit) { return bit > 1; }))
        refuse("scrambling bits must be 0 or 1");

    std::vector<uint8_t> taken(it.n);
    for (const uint32_t position : it.sent) {
        if (position >= it.n)
            refuse_position(position, it.n, "sent");
        taken[position] = 1;
    }
    // x[i] is the XOR of the u[j] whose index j has every bit of i.
    words varies((it.n + 63) / 64);
    for (uint32_t i = 0; i < it.n; i++)
        varies[i / 64] |= uint64_t(unfrozen[i]) << i % 64;
    transform(varies, std::bit_or());
    for (const uint32_t position : it.shortened) {
        claim(taken, position, "shortened");
        if (varies[position / 64] >> position % 64 & 1)
            refuse("shortened position " + to_string(position) + " is not zero in every codeword");
    }
}

} // namespace

void code::validate() const {
    if (n < min_length || n > max_length || !std::has_single_bit(n))
        refuse("n=" + to_string(n) + " is not supported; use a power of two from " +
               to_string(min_length) + " to " + to_string(max_length));
    if (payload.empty())
        refuse("a code needs at least one payload bit");
    std::vector<uint8_t> unfrozen(n);
    for (const uint32_t position : payload)
        claim(unfrozen, position, "payload");
    for (const uint32_t position : checks)
        claim(unfrozen, position, "CRC");
    validate_checks(*this);
    validate_parity(*this, unfrozen);
    validate_precoder(*this, unfrozen);
    for (size_t i = 0; i < precoder.size(); i++)
        unfrozen[i] |= precoder[i] != 0;
    validate_air(*this, unfrozen);
}

std::vector<uint8_t> code::information_mask() const {
    std::vector<uint8_t> mask(n);
    for (const uint32_t position : payload)
        mask.at(position) = 1;
    for (const uint32_t position : checks)
        mask.at(position) = 1;
    return mask;
}

} // namespace gr::sdpolar
