// SPDX-License-Identifier: GPL-3.0-or-later
// From the values on the air to the positions of the mother codeword.
#pragma once

#include <gnuradio/sdpolar/code.h>

#include <cstddef>

namespace gr::sdpolar {

/// Frames are quantised in the order received, and the root of the tree reads them through
/// `sources`. So bit reversal, interleaving, puncturing and shortening cost nothing.
struct channel_map {
    explicit channel_map(const code& description);

    /// The `length` values to quantise: `soft` itself, or the sums of its repeats, in `spare`.
    const float* fold(const float* soft, float* spare) const;

    /// A frame quantised to eight bits, in the order of x.
    void gather(const uint8_t* quantised, uint8_t* ordered) const;

    size_t table_bytes() const;

    size_t sent_length;
    /// A quantised frame is `length` values, an erasure, a certain zero, and padding to `stride`.
    size_t length, stride;
    std::vector<uint16_t> sources; ///< for each position of x, its place in the quantised frame
    std::vector<float> signs;      ///< undoes the scrambling of those values; empty if none is left
    /// Whether x[i], x[i + n/2], x[i + n/4] and x[i + 3n/4] arrive side by side, as they do when
    /// bit-reversed. One load then serves all four.
    bool quarters_adjoin = true;
    bool bit_reversed = true; ///< whether all of x arrives in just that order
    bool in_order = true; ///< whether x arrives as it is, but for erasures before and zeros after

private:
    std::vector<uint16_t> d_repeats; ///< `sent`, if it names a position twice
    std::vector<float> d_repeat_signs;
    size_t d_first;         ///< the position that is sent first
    bool d_circular = true; ///< whether each lap repeats the first, so that vectors can add them
};

} // namespace gr::sdpolar
