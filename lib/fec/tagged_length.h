// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <optional>

namespace gr::sdpolar {

/// For generic_work(in, out): the packet's length tag, if gr-fec's tagged decoder is the caller.
std::optional<size_t> tagged_length(const void* out);

} // namespace gr::sdpolar
