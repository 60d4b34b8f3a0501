// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace gr::sdpolar {

/// Throws std::invalid_argument unless `value` lies within the inclusive bounds.
inline void check_range(const std::string& name, int64_t value, int64_t least, int64_t most) {
    if (value < least || value > most)
        throw std::invalid_argument(name + "=" + std::to_string(value) + " is too " +
                                    (value < least
                                         ? "small; use " + name + " >= " + std::to_string(least)
                                         : "large; use " + name + " <= " + std::to_string(most)));
}

} // namespace gr::sdpolar
