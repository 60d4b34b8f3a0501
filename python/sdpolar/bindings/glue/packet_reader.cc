// SPDX-License-Identifier: GPL-3.0-or-later
// Cuts a tagged stream into packets, and trusts none of its length tags.
#include "glue.h"

#include <pybind11/stl.h>

#include <cstring>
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
    packet_reader(const std::string& key, size_t item_size, uint64_t unit, uint64_t max_length)
        : d_key(pmt::intern(key)), d_item_size(item_size), d_unit(unit), d_max_length(max_length) {
        if (item_size == 0 || unit == 0)
            throw py::value_error("item_size and unit must be positive");
    }

    /// Reads `items`, the block's next input, until `max_packets` are complete.
    ///
    /// `store` starts with the `held()` items of an unfinished packet. Afterwards it holds the
    /// complete packets back to back, then the unfinished one. Returns the number of items read,
    /// and each complete packet's input offset and length as int64 arrays.
    py::tuple read(block& block, py::handle items, py::handle store, size_t max_packets) {
        const buffer<const uint8_t> in(raw_view(items));
        const buffer<uint8_t> out(raw_view(store));
        if (out.span().size() < in.span().size() + d_held * d_item_size)
            throw py::value_error("the store is too small");
        const uint64_t start = running(block)->nitems_read(0);
        const uint64_t end = start + in.span().size() / d_item_size;
        uint64_t at = start;
        std::vector<int64_t> offsets, lengths;
        {
            const py::gil_scoped_release unlocked;
            auto tags = next_tags(block, end - start);
            std::erase_if(tags, [&](const tag_t& tag) { return tag.key != d_key; });
            std::span<const tag_t> ahead = tags;
            uint64_t stored = d_held;
            while (at < end && lengths.size() < max_packets) {
                if (!ahead.empty() && ahead.front().offset == at) {
                    stored -= d_held;
                    abandon();
                    open(ahead);
                }
                const uint64_t run = (ahead.empty() ? end : ahead.front().offset) - at;
                if (d_length == 0) {
                    if (!std::exchange(d_skipping, true))
                        note("missing", at, "");
                    at += run;
                    continue;
                }
                const uint64_t count = std::min(run, d_length - d_held);
                std::memcpy(&out.span()[stored * d_item_size],
                            &in.span()[(at - start) * d_item_size], count * d_item_size);
                at += count;
                stored += count;
                d_held += count;
                if (d_held == d_length) {
                    offsets.push_back(d_offset);
                    lengths.push_back(d_length);
                    d_held = d_length = 0;
                }
            }
        }
        return py::make_tuple(at - start, to_bytes<int64_t>(offsets), to_bytes<int64_t>(lengths));
    }

    /// Gives up on the unfinished packet, if there is one.
    void abandon() {
        if (d_length > 0)
            note("cut_short", d_offset, std::to_string(d_length));
        d_held = d_length = 0;
    }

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
    void open(std::span<const tag_t>& ahead) {
        const tag_t& first = ahead.front();
        d_offset = first.offset;
        for (; !ahead.empty() && ahead.front().offset == d_offset; ahead = ahead.subspan(1))
            if (!objection(ahead.front().value))
                d_length = pmt::to_uint64(ahead.front().value);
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
    const size_t d_item_size;
    const uint64_t d_unit, d_max_length;
    uint64_t d_offset = 0, d_length = 0, d_held = 0; // the unfinished packet; length 0 is none
    bool d_skipping = false;                         // the items being skipped were reported
    std::map<std::string, fault> d_faults;
};

} // namespace

void bind_packet_reader(py::module_& module) {
    py::class_<packet_reader>(module, "PacketReader")
        .def(py::init<const std::string&, size_t, uint64_t, uint64_t>())
        .def("read", &packet_reader::read)
        .def("abandon", &packet_reader::abandon)
        .def("take_faults", &packet_reader::take_faults)
        .def_property_readonly("held", &packet_reader::held);
}

} // namespace gr::sdpolar::bindings
