// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the packets of a tagged stream, and trusts none of its length tags.
#include "glue.h"

#include <pybind11/stl.h>

#include <map>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

/// How often one kind of fault came up in a call, and its first case.
struct fault {
    size_t count = 0;
    uint64_t offset = 0;
    std::string value;
};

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

class packet_reader {
public:
    /// A good length is a multiple of `unit`, up to `max_length`.
    packet_reader(const std::string& key, uint64_t unit, uint64_t max_length)
        : d_key(pmt::intern(key)), d_unit(unit), d_max_length(max_length) {
        if (unit == 0)
            throw py::value_error("unit must be positive");
    }

    /// Scans the block's next `count` input items, and stops once `max_packets` are complete. If
    /// there is `more` input behind them it also stops before a packet that would outrun them.
    ///
    /// Returns the number of items scanned; the input offset and the length of each packet that
    /// ends among them, as int64 arrays; and whether they may have other tags than lengths.
    py::tuple scan(block& block, uint64_t count, size_t max_packets, bool more) {
        const uint64_t start = running(block)->nitems_read(0), end = start + count;
        auto tags = next_tags(block, count);
        const bool others =
            std::erase_if(tags, [&](const tag_t* tag) { return tag->key != d_key; });
        std::span<const tag_t* const> ahead = tags;
        std::vector<int64_t> offsets, lengths;
        uint64_t at = start;
        while (at < end && lengths.size() < max_packets) {
            if (!ahead.empty() && ahead.front()->offset == at) {
                abandon();
                open(ahead);
                if (more && !lengths.empty() && at + d_length > end) {
                    d_length = 0;
                    break;
                }
            }
            const uint64_t run = (ahead.empty() ? end : ahead.front()->offset) - at;
            if (d_length == 0) {
                if (!std::exchange(d_skipping, true))
                    note("missing", at, "");
                at += run;
                continue;
            }
            const uint64_t taken = std::min(run, d_length - d_held);
            at += taken;
            d_held += taken;
            if (d_held == d_length) {
                offsets.push_back(d_offset);
                lengths.push_back(d_length);
                d_held = d_length = 0;
            }
        }
        return py::make_tuple(at - start, to_bytes<int64_t>(offsets), to_bytes<int64_t>(lengths),
                              others);
    }

    /// Gives up on the unfinished packet, if there is one.
    void abandon() {
        if (d_length > 0)
            note("cut_short", d_offset, std::to_string(d_length));
        d_held = d_length = 0;
    }

    /// How many items of the unfinished packet have been scanned.
    uint64_t held() const { return d_held; }

    /// (kind, count, offset, tag value) for the faults since the last call.
    py::list take_faults() {
        py::list faults;
        for (const auto& [kind, seen] : std::exchange(d_faults, {})) {
            const auto text = py::bytes(seen.value).attr("decode")("utf-8", "replace");
            faults.append(py::make_tuple(kind, seen.count, seen.offset, text));
        }
        return faults;
    }

private:
    /// Starts a packet from the tags on one item, and removes them from `ahead`. A block upstream
    /// may have let a stale length through beside its own, so the last good one counts.
    void open(std::span<const tag_t* const>& ahead) {
        const tag_t& first = *ahead.front();
        d_offset = first.offset;
        for (; !ahead.empty() && ahead.front()->offset == d_offset; ahead = ahead.subspan(1))
            if (!objection(ahead.front()->value))
                d_length = pmt::to_uint64(ahead.front()->value);
        d_skipping = d_length == 0;
        if (d_skipping)
            note(objection(first.value), d_offset, describe(first.value));
    }

    /// The kind of fault in a length, or null.
    const char* objection(const pmt::pmt_t& value) const {
        if (!value || !(pmt::is_integer(value) || pmt::is_uint64(value)))
            return "not_integer";
        if (pmt::is_integer(value) ? pmt::to_long(value) <= 0 : pmt::to_uint64(value) == 0)
            return "not_positive";
        if (pmt::to_uint64(value) > d_max_length)
            return "too_long";
        return pmt::to_uint64(value) % d_unit ? "wrong_size" : nullptr;
    }

    void note(const std::string& kind, uint64_t offset, const std::string& value) {
        ++d_faults.try_emplace(kind, fault{0, offset, value}).first->second.count;
    }

    const pmt::pmt_t d_key;
    const uint64_t d_unit, d_max_length;
    uint64_t d_offset = 0, d_length = 0, d_held = 0; // the unfinished packet; length 0 is none
    bool d_skipping = false;                         // the items being skipped were reported
    std::map<std::string, fault> d_faults;
};

} // namespace

void bind_packet_reader(py::module_& module) {
    py::class_<packet_reader>(module, "PacketReader")
        .def(py::init<const std::string&, uint64_t, uint64_t>())
        .def("scan", &packet_reader::scan)
        .def("abandon", &packet_reader::abandon)
        .def("take_faults", &packet_reader::take_faults)
        .def_property_readonly("held", &packet_reader::held);
}

} // namespace gr::sdpolar::bindings
