// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_reader.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace gr::sdpolar {
namespace {

std::string describe(const pmt::pmt_t& value) {
    if (!value)
        return "null";
    if (pmt::is_symbol(value))
        return "the string '" + pmt::symbol_to_string(value).substr(0, 40) + "'";
    if (pmt::is_real(value))
        return "the float " + pmt::write_string(value);
    if (pmt::is_number(value) || pmt::is_uint64(value) || pmt::is_bool(value))
        return pmt::write_string(value);
    return "not a number";
}

/// A whole number of any type. One below zero counts as zero.
std::optional<uint64_t> whole_number(const pmt::pmt_t& value) {
    if (value && pmt::is_integer(value))
        return std::max(0L, pmt::to_long(value));
    if (value && pmt::is_uint64(value))
        return pmt::to_uint64(value);
    const double real = value && pmt::is_real(value) ? pmt::to_double(value) : NAN;
    if (std::isfinite(real) && real == std::floor(real))
        return std::clamp(real, 0.0, 0x1p63);
    return {};
}

} // namespace

size_t packet_reader::read(const uint8_t* items, uint64_t start, size_t count,
                           std::span<const tag_t* const> ahead,
                           const std::function<bool(const stream_packet&)>& take) {
    const uint64_t end = start + count;
    uint64_t at = start;
    while (at < end) {
        if (!ahead.empty() && ahead.front()->offset == at) {
            abandon();
            open(ahead);
        } else if (d_format.key.empty() && d_length == 0) {
            d_offset = at;
            d_length = d_format.untagged_length;
        }
        const uint64_t run = (ahead.empty() ? end : ahead.front()->offset) - at;
        if (d_length == 0) {
            if (!std::exchange(d_skipping, true))
                note("missing", at, "");
            at += run;
            continue;
        }
        const uint64_t taken = std::min(run, d_length - d_held);
        const uint8_t* first = items + (at - start) * d_format.item_size;
        if (taken < d_length) {
            d_store.resize(d_held * d_format.item_size);
            d_store.insert(d_store.end(), first, first + taken * d_format.item_size);
        }
        at += taken;
        if ((d_held += taken) < d_length)
            continue;
        // Only the first packet of a call can have begun before it.
        if (taken < d_length) {
            d_store.swap(d_completed);
            first = d_completed.data();
        }
        d_held = 0;
        if (!take({first, size_t(std::exchange(d_length, 0)), d_offset}))
            break;
    }
    return at - start;
}

void packet_reader::abandon() {
    if (d_length > 0 && !d_format.key.empty())
        note("cut_short", d_offset, std::to_string(d_length));
    d_held = d_length = 0;
}

/// Starts a packet from the tags on one item, and removes them from `ahead`. A block upstream may
/// have let a stale length through beside its own, so the last good one counts.
void packet_reader::open(std::span<const tag_t* const>& ahead) {
    const tag_t& first = *ahead.front();
    d_offset = first.offset;
    for (; !ahead.empty() && ahead.front()->offset == d_offset; ahead = ahead.subspan(1))
        if (const auto length = whole_number(ahead.front()->value))
            if (!d_format.rule.objection(*length))
                d_length = *length;
    d_skipping = d_length == 0;
    if (d_skipping) {
        const auto length = whole_number(first.value);
        note(length ? d_format.rule.objection(*length) : "not_integer", d_offset,
             describe(first.value));
    }
}

void packet_reader::note(const std::string& kind, uint64_t offset, const std::string& value) {
    std::string cause = "the length is " + value + ", but must be ";
    if (kind == "missing")
        cause = "no length tag where a packet should start; for an untagged stream set "
                "len_tag_key=\"\"";
    else if (kind == "cut_short")
        cause = "a packet ended before the " + value + " items that its tag promised";
    else if (kind == "too_long")
        cause += "at most " + std::to_string(d_format.rule.most);
    else if (kind == "wrong_size")
        cause += "a multiple of " + std::to_string(d_format.rule.unit) + d_format.advice;
    else
        cause += kind == "not_integer" ? "an integer" : "positive";
    d_log.note(kind, "'" + d_format.key + "' at item " + std::to_string(offset) + ": " + cause +
                         ". Skipping to the next good tag.");
}

} // namespace gr::sdpolar
