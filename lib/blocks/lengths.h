// SPDX-License-Identifier: GPL-3.0-or-later
// Which lengths a packet may have.
#pragma once

#include <cstdint>

namespace gr::sdpolar {

/// A good length is a multiple of `unit` up to `most`, and then up to `surplus` items to ignore.
struct length_rule {
    uint64_t unit, most, surplus = 0;

    uint64_t used(uint64_t length) const { return length - length % unit; }

    /// The kind of fault in a length, or null.
    const char* objection(uint64_t length) const {
        if (length == 0)
            return "not_positive";
        if (length > most + surplus)
            return "too_long";
        return length < unit || length % unit > surplus ? "wrong_size" : nullptr;
    }
};

} // namespace gr::sdpolar
