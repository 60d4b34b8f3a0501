// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <limits>
#include <optional>

namespace gr::sdpolar {

/// Learns a packet's exact length from the questions that gr-fec's asynchronous block asks.
///
/// Up to GNU Radio 3.10.5, a block that hears of a shift asks for it again for each soft value, so
/// the first answer is not 0, and the others are 0 and are counted. From 3.10.6 on, the block asks
/// for the rate once to call set_frame_size() and again to size its output, so the first answer is
/// 1. Other threads, and releases whose source has not been checked for this, get plain answers.
/// The counting costs a virtual call for each soft value.
class async_length {
public:
    /// Whether the decoder is to answer as if its rate were 1.
    bool wants_rate_of_one() const;

    /// For set_frame_size(size): the payload bits that the caller will make room for.
    size_t begin(size_t size, double rate);

    /// For get_shift().
    float shift() { return d_shifts && (*d_shifts)++ == 0 ? std::numeric_limits<float>::min() : 0; }

    /// For generic_work(). Empty if the length has not shown.
    std::optional<size_t> finish();

private:
    std::optional<size_t> d_shifts, d_length;
};

} // namespace gr::sdpolar
