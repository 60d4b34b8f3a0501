// SPDX-License-Identifier: GPL-3.0-or-later
#include "rounding_check.h"

#include "code/bits.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace gr::sdpolar {

namespace {

/// The loops run on into a frame's padding, since a few values left over would take longest.
constexpr size_t run = 16;

/// Marks the values of two steps or less, which are all but erased, and counts those that were
/// sent.
template <class T>
size_t mark_faint(const T* __restrict values, size_t length, uint8_t* __restrict faint) {
    const size_t padded = (length + 2 + run - 1) / run * run;
    uint16_t count = 0;
    for (size_t i = 0; i < padded; i++) {
        faint[i] = std::make_unsigned_t<T>(values[i] + 2) <= 4;
        count += faint[i];
    }
    return count - (padded - length - 1);
}

/// The quantiser's level suits magnitudes that are spread out. Where many are the same, as after
/// slicing or clipping, the wrong values are so large that eight bits saturate on them.
bool is_coarse(const int8_t* values, size_t length) {
    const auto matches_next = [&](size_t i) {
        const int8_t a = values[i], b = values[i + 1];
        return uint8_t((a != 0) & ((a == b) | (a == int8_t(-b))));
    };
    const size_t whole = (length + 1) / run * run;
    uint16_t alike = 0;
    for (size_t i = 0; i < whole; i++)
        alike += matches_next(i);
    for (size_t i = whole; i + 1 < length; i++)
        alike += matches_next(i);
    return 6 * size_t(alike) > length;
}

} // namespace

rounding_check::rounding_check(const code& description)
    : d_unfrozen(description.payload.size() + description.checks.size()),
      d_information(information_words(description)) {}

bool rounding_check::operator()(const suspect& frame, const channel_map& channel,
                                uint8_t* spare) const {
    const auto* bytes = reinterpret_cast<const int8_t*>(frame.values);
    if (frame.value_bytes == 1 && frame.contradicted && is_coarse(bytes, channel.length))
        return true;
    const size_t faint =
        frame.value_bytes == 1
            ? mark_faint(bytes, channel.length, spare)
            : mark_faint(reinterpret_cast<const int16_t*>(frame.values), channel.length, spare);
    // What came as an erasure would be one in any precision.
    const size_t lost = faint - std::min(faint, channel.length - frame.nonzero);
    if (3 * lost + d_unfrozen > frame.nonzero)
        return true;
    return lost > 0 && erases_information(spare, channel);
}

/// A few faint values in a pattern, as from a fade or a notch, can take a whole bit channel with
/// them. This polarizes them as erasures: f needs both of its inputs, and g either.
bool rounding_check::erases_information(const uint8_t* faint, const channel_map& channel) const {
    const size_t n = channel.sources.size(), count = d_information.size();
    uint64_t erased[max_length / 64];
    const uint16_t* source = channel.sources.data();
    for (size_t word = 0; word < count; word++) {
        uint64_t bits = 0;
        for (size_t shift = 0; shift < std::min<size_t>(n, 64); shift += 8, source += 8) {
            uint64_t eight = 0;
            if (channel.in_order && source[7] == source[0] + 7 && source[7] < channel.length)
                std::memcpy(&eight, faint + source[0], 8);
            else if (channel.in_order && source[7] == source[0])
                eight = faint[source[0]] * 0x0101010101010101u;
            else
                for (int i = 0; i < 8; i++)
                    eight |= uint64_t(faint[source[i]]) << 8 * i;
            bits |= uint64_t(gather_byte(eight)) << shift;
        }
        erased[word] = bits;
    }
    for (size_t half = count / 2; half > 0; half /= 2)
        for (size_t start = 0; start < count; start += 2 * half)
            for (size_t i = start; i < start + half; i++) {
                const uint64_t a = erased[i], b = erased[i + half];
                erased[i] = a | b;
                erased[i + half] = a & b;
            }
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t word = erased[i];
        // In a code shorter than a word, the stages that it lacks change nothing.
        for (int level = 5; level >= 0; level--) {
            const uint64_t a = word & index_bit_clear[level];
            const uint64_t b = word >> (1 << level) & index_bit_clear[level];
            word = a | b | (a & b) << (1 << level);
        }
        any |= word & d_information[i];
    }
    return any != 0;
}

} // namespace gr::sdpolar
