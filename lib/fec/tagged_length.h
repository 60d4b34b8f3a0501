// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tagged_stream_block.h>

#include <cstddef>
#include <memory>
#include <optional>

namespace gr::sdpolar {

/// Reads a packet's exact length from the length tag of the gr-fec block that is decoding it.
class tagged_length {
public:
    /// For generic_work(), which is to write to `out`. Empty if another kind of block has called.
    std::optional<size_t> read(const void* out);

private:
    std::weak_ptr<tagged_stream_block> d_block;
    bool d_has_other_caller = false; ///< saves searching for each packet
};

} // namespace gr::sdpolar
