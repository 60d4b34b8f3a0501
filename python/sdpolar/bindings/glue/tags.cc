// SPDX-License-Identifier: GPL-3.0-or-later
// Stream tags in bulk.
#include "glue.h"

#include <algorithm>
#include <deque>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

/// Tags items of the first output with integers, or with booleans.
void add_tags(block& block, const std::string& key, py::handle offsets, py::handle values,
              bool boolean) {
    const buffer<const int64_t> at(offsets), numbers(values);
    if (at.span().size() != numbers.span().size())
        throw py::value_error("each offset needs one value");
    const auto output = running(block)->output(0);
    tag_t tag;
    tag.key = pmt::intern(key);
    tag.srcid = block.alias_pmt();
    for (size_t i = 0; i < at.span().size(); ++i) {
        const int64_t number = numbers.span()[i];
        if (i == 0 || number != numbers.span()[i - 1])
            tag.value = boolean ? pmt::from_bool(number) : pmt::from_long(number);
        tag.offset = at.span()[i];
        output->add_item_tag(tag);
    }
}

/// Where a packet lay on the input, and where it goes on the output.
struct route {
    int64_t in_offset, in_length, out_offset, out_length, frames;
};

/// Holds the user's tags until their packet's place on the output is known.
class tag_relay {
public:
    explicit tag_relay(const std::string& length_key)
        : d_length_key(length_key.empty() ? nullptr : pmt::intern(length_key)) {}

    /// Takes the tags of the next `count` input items.
    void collect(block& block, size_t count) {
        for (const tag_t* tag : next_tags(block, count))
            if (tag->key != d_length_key)
                d_tags.push_back(*tag);
    }

    /// Copies each tag to the first item of its frame, given rows of the fields of `route`. A frame
    /// is `frame_items` long on the input, unless it is its packet's only one.
    void place(block& block, py::handle routes, int64_t frame_items) {
        const buffer<const int64_t> table(routes);
        const auto output = running(block)->output(0);
        for (auto rows = table.span(); rows.size() >= 5; rows = rows.subspan(5)) {
            const route to{rows[0], rows[1], rows[2], rows[3], rows[4]};
            if (to.frames > 1 && frame_items < 1)
                throw py::value_error("a packet of several frames needs frame_items");
            auto tag = first_from(to.in_offset);
            for (; tag != d_tags.end() && int64_t(tag->offset) < to.in_offset + to.in_length;
                 ++tag) {
                tag_t moved = *tag;
                moved.offset = to.out_offset + place_in_packet(*tag, to, frame_items);
                output->add_item_tag(moved);
            }
        }
    }

    /// Drops the tags before an input offset.
    void forget(uint64_t offset) { d_tags.erase(d_tags.begin(), first_from(offset)); }

    size_t size() const { return d_tags.size(); }

private:
    std::deque<tag_t>::iterator first_from(uint64_t offset) {
        return std::ranges::lower_bound(d_tags, offset, {}, &tag_t::offset);
    }

    int64_t place_in_packet(const tag_t& tag, const route& to, int64_t frame_items) const {
        const int64_t item = tag.offset - to.in_offset;
        // A transmitter ends its burst at this tag, so it has to stay on the last item.
        if (tag.key == d_end_of_burst && item == to.in_length - 1)
            return to.out_length - 1;
        return to.frames > 1 ? item / frame_items * (to.out_length / to.frames) : 0;
    }

    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_end_of_burst = pmt::intern("tx_eob");
    std::deque<tag_t> d_tags;
};

} // namespace

void bind_tags(py::module_& module) {
    module.def("add_tags", &add_tags);
    py::class_<tag_relay>(module, "TagRelay")
        .def(py::init<const std::string&>())
        .def("collect", &tag_relay::collect)
        .def("place", &tag_relay::place)
        .def("forget", &tag_relay::forget)
        .def("__len__", &tag_relay::size);
}

} // namespace gr::sdpolar::bindings
