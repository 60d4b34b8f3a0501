// SPDX-License-Identifier: GPL-3.0-or-later
// Whole frames through the segment decoder: the one path of the blocks and of Decoder.decode.
#pragma once

#include "framing.h"

#include <gnuradio/sdpolar/decoder.h>

#include <optional>

namespace gr::sdpolar {

/// What inverting a codeword does to its payload and its syndrome. Both are empty or zero if the
/// inverse is no codeword, as with a shortened code: then a frame is decoded once for each sign.
struct inversion {
    std::vector<uint8_t> payload;
    uint32_t syndrome = 0;
};

struct frame_decoder {
    std::shared_ptr<const framing> frame;
    std::shared_ptr<const decoder> segment;
    std::optional<inversion> either_sign;
    bool threaded; ///< whether `segment` shares a batch among threads
    /// For `either_sign`: the same with only the first rungs of a long ladder, or null. Both signs
    /// try it first, since the wrong one climbs every rung.
    std::shared_ptr<const frame_decoder> quick = {};
};

/// Back-to-back frames of one size, and where their results go.
struct frame_run {
    const frame_decoder* how;
    const float* soft;
    size_t frames;
    uint8_t* bits;
    // These have an entry for each codeword. The last two are used only with `either_sign`.
    frame_status* status;
    uint8_t* inverted = nullptr;
    uint8_t* extra_passes = nullptr; ///< spent on a sign that was not kept

    /// `count` of the frames, from `first` on.
    frame_run part(size_t first, size_t count) const;
};

/// A frame's status: it passed if all its codewords did, and has their worst rank and passes.
frame_status whole_frame(std::span<const frame_status> codewords);

/// Decodes runs that share a segment decoder together, whatever their frames' sizes.
class run_decoder {
public:
    void decode(std::span<const frame_run> runs, const acceptance& accept = {});

private:
    void decode_once(std::span<const frame_run> runs, const acceptance& accept);
    void decode_gathered(const acceptance& accept);
    std::vector<frame_run> decode_quickly(std::span<const frame_run> runs);
    void retry_inverted(std::span<const frame_run> runs);

    // The codewords that wait to be decoded together, and the runs that they came from.
    std::vector<frame_run> d_gathered;
    size_t d_codewords = 0;
    std::vector<float> d_soft;
    std::vector<uint8_t> d_bits;
    std::vector<frame_status> d_status;
};

} // namespace gr::sdpolar
