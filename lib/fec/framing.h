// SPDX-License-Identifier: GPL-3.0-or-later
// What the two FECAPI coders share: the arithmetic of gr-fec's sizes, and packets that do not fit.
#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <unordered_set>

namespace gr::sdpolar {

inline constexpr char use_any_length[] =
    "For packets of any length, make both definitions with a rate in place of a code, or use "
    "sdpolar.PacketCode with this module's own blocks";

/// out / in. gr-fec truncates a length times this, so a rate that is short would lose a bit, unless
/// by so little that the product's rounding makes it up. It also truncates its MTU over this, so
/// the rate is no higher than it must be.
inline double rate_not_below(size_t out, size_t in) {
    const double rate = double(out) / double(in);
    const double error = std::fma(rate, double(in), -double(out)) / double(out);
    return error < -0x1p-54 ? std::nextafter(rate, INFINITY) : rate;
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
