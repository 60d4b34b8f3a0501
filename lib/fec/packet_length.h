// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tagged_stream_block.h>

#include <cstddef>
#include <memory>
#include <optional>

namespace gr::sdpolar {

/// The exact length of the packet that one of gr-fec's blocks is handing to a decoder.
///
/// Those blocks tell a decoder only the length times the rate, as a whole number, so several
/// lengths look like whole frames. This watches the calling block and changes nothing in it.
class packet_length {
public:
    /// For set_frame_size(): a packet is on its way.
    void expect() {
        d_expected = true;
        d_shifts = 0;
    }

    /// For get_shift(). Up to GNU Radio 3.10.5, an asynchronous block that hears of a shift asks
    /// again for each soft value. So the first answer is not 0, and the others are, and are
    /// counted.
    float shift() { return d_expected && d_shifts++ == 0 ? first_shift() : 0; }

    /// For generic_work(), which is to write to `out`. Empty if the caller does not show it.
    std::optional<size_t> measure(const void* out);

private:
    static float first_shift();
    std::optional<size_t> tagged_length(const void* out);

    bool d_expected = false;
    size_t d_shifts = 0;
    std::weak_ptr<tagged_stream_block> d_tagged;
    bool d_has_other_caller = false;
};

} // namespace gr::sdpolar
