// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the frames that integers do not suit. docs/decoder.md has the measurements.
#pragma once

#include "channel_map.h"
#include "code/words.h"

namespace gr::sdpolar {

/// A quantised frame, after decoding.
struct suspect {
    const uint8_t* values; ///< laid out as `channel_map` says
    size_t value_bytes;
    size_t nonzero;    ///< how many were, before quantising
    bool contradicted; ///< whether the chosen codeword disagrees with any
};

class rounding_check {
public:
    explicit rounding_check(const code& description);

    /// Whether float32 may do better. `spare` has room for `channel.stride` bytes.
    bool operator()(const suspect& frame, const channel_map& channel, uint8_t* spare) const;

private:
    bool erases_information(const uint8_t* faint, const channel_map& channel) const;

    size_t d_unfrozen;
    words d_information;
};

} // namespace gr::sdpolar
