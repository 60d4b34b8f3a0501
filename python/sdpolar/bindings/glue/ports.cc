// SPDX-License-Identifier: GPL-3.0-or-later
// What a Python block cannot see of its own ports.
#include "glue.h"

#include <cstring>

namespace py = pybind11;

namespace gr::sdpolar::bindings {
namespace {

/// Produces as many of `items` as fit, and returns how many. The scheduler offers every output the
/// same number of items, which would tie a payload stream's pace to its far slower status stream.
size_t produce(block& block, unsigned port, py::handle items) {
    const buffer<const uint8_t> bytes(raw_view(items));
    const auto detail = running(block);
    const auto output = detail->output(port);
    const size_t item_size = output->get_sizeof_item();
    size_t count = bytes.span().size() / item_size;
    if (block.is_set_max_noutput_items())
        count = std::min<size_t>(count, block.max_noutput_items());
    {
        const thread::scoped_lock guard(*output->mutex());
        count = std::min<size_t>(count, output->space_available());
    }
    if (count > 0) {
        std::memcpy(output->write_pointer(), bytes.span().data(), count * item_size);
        detail->produce(port, count);
    }
    return count;
}

/// Whether the block has read the last item that its first input will ever have.
bool input_ended(block& block) {
    const auto input = running(block)->input(0);
    const thread::scoped_lock guard(*input->mutex());
    return input->done() && input->items_available() == 0;
}

/// Whether anything but its Python object owns the block.
bool in_flowgraph(block& block) {
    return block.weak_from_this().use_count() > 1;
}

} // namespace

void bind_ports(py::module_& module) {
    module.def("produce", &produce);
    module.def("input_ended", &input_ended);
    module.def("in_flowgraph", &in_flowgraph);
}

} // namespace gr::sdpolar::bindings
