// SPDX-License-Identifier: GPL-3.0-or-later
#include "rounding_check.h"

#include <algorithm>
#include <bit>

namespace gr::sdpolar {

namespace {

/// Marks the values of two steps or less, which are all but erased, and counts them.
template <class T>
size_t mark_faint(const T* __restrict values, size_t length, uint8_t* __restrict faint) {
    uint16_t count = 0;
    for (size_t i = 0; i < length; i++) {
        faint[i] = std::make_unsigned_t<T>(values[i] + 2) <= 4;
        count += faint[i];
    }
    return count;
}

/// The quantiser's level suits magnitudes that are spread out. Where many are the same, as after
/// slicing or clipping, the wrong values are so large that eight bits saturate on them.
bool is_coarse(const int8_t* values, size_t length) {
    uint16_t alike = 0;
    for (size_t i = 1; i < length; i++) {
        const int8_t a = values[i - 1], b = values[i];
        alike += (a != 0) & ((a == b) | (a == int8_t(-b)));
    }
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
    spare[channel.length] = 1;     // punctured
    spare[channel.length + 1] = 0; // shortened
    return lost > 0 && erases_information(spare, channel);
}

/// A few faint values in a pattern, as from a fade or a notch, can take a whole bit channel with
/// them. This polarizes them as erasures: f needs both of its inputs, and g either.
bool rounding_check::erases_information(const uint8_t* faint, const channel_map& channel) const {
    const size_t n = channel.sources.size(), count = d_information.size();
    uint64_t erased[max_length / 64];
    erased[0] = 0;
    const uint16_t* source = channel.sources.data();
    for (size_t byte = 0; byte < n / 8; byte++, source += 8) {
        unsigned bits = 0;
        for (int bit = 7; bit >= 0; bit--)
            bits = 2 * bits + faint[source[bit]];
        reinterpret_cast<uint8_t*>(erased)[byte] = bits;
    }
    for (size_t half = count / 2; half > 0; half /= 2)
        for (size_t start = 0; start < count; start += 2 * half)
            for (size_t i = start; i < start + half; i++) {
                const uint64_t a = erased[i], b = erased[i + half];
                erased[i] = a | b;
                erased[i + half] = a & b;
            }
    for (int level = std::min(std::countr_zero(n), 6) - 1; level >= 0; level--)
        for (size_t i = 0; i < count; i++) {
            const uint64_t a = erased[i] & index_bit_clear[level];
            const uint64_t b = erased[i] >> (1 << level) & index_bit_clear[level];
            erased[i] = a | b | (a & b) << (1 << level);
        }
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++)
        any |= erased[i] & d_information[i];
    return any != 0;
}

} // namespace gr::sdpolar
