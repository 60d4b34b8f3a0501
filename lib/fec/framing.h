// SPDX-License-Identifier: GPL-3.0-or-later
// What the two FECAPI coders share: the arithmetic of gr-fec's sizes, and packets that do not fit.
#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <unordered_set>

namespace gr::sdpolar {

/// out / in, rounded up. gr-fec sizes buffers by truncating a length times this, so a rate that is
/// one ulp short would lose a bit.
inline double rate_not_below(size_t out, size_t in) {
    const double rate = double(out) / double(in);
    return std::fma(rate, double(in), -double(out)) < 0 ? std::nextafter(rate, INFINITY) : rate;
}

/// Counts bad packets, and says which to log: the first of each size, and then one a second.
class bad_packet_log {
public:
    bool count(size_t size) {
        const auto now = std::chrono::steady_clock::now();
        ++d_count;
        if (!d_sizes.insert(size).second && now - d_logged < std::chrono::seconds(1))
            return false;
        d_logged = now;
        return true;
    }

    uint64_t total() const { return d_count; }

private:
    std::atomic<uint64_t> d_count = 0;
    std::unordered_set<size_t> d_sizes; ///< bounded by the block's MTU
    std::chrono::steady_clock::time_point d_logged;
};

} // namespace gr::sdpolar
