// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::sdpolar {

/// The memory that vectors take from the heap, with the allocator's own.
template <class... Vectors>
size_t heap_bytes(const Vectors&... vectors) {
    return ((vectors.capacity() * sizeof(*vectors.data()) + (vectors.capacity() ? 16 : 0)) + ...);
}

} // namespace gr::sdpolar
