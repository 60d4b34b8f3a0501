// SPDX-License-Identifier: GPL-3.0-or-later
// The one way from soft values to a payload: whole frames, through their segments' decoder.
#pragma once

#include "framing.h"
#include "segment_decoder.h"

namespace gr::sdpolar {

struct frame_decoder {
    std::shared_ptr<const framing> frame;
    std::shared_ptr<const segment_decoder> segment;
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

    /// Leaves the codewords after one that fails untried, with no passes, if each would take a long
    /// list's time. It is for one frame at a time, and one sign.
    bool gives_up = false;

private:
    void decode_with(const decoder& lists, std::span<const frame_run> runs,
                     const acceptance& accept);
    void decode_once(const decoder& lists, std::span<const frame_run> runs,
                     const acceptance& accept);
    void decode_gathered(const decoder& lists, const acceptance& accept);
    void retry_inverted(const decoder& lists, std::span<const frame_run> runs);

    // The codewords that wait to be decoded together, and the runs that they came from.
    std::vector<frame_run> d_gathered;
    size_t d_codewords = 0;
    std::vector<float> d_soft;
    std::vector<uint8_t> d_bits;
    std::vector<frame_status> d_status;
};

struct decoded_packet {
    bool passed;
    std::vector<uint8_t> payload;     ///< as bytes
    std::vector<frame_status> status; ///< of each codeword
};

/// Decodes one frame for a caller that has no use for a failed one, and so gives up early.
decoded_packet decode_packet(const frame_decoder& how, const float* soft);

} // namespace gr::sdpolar
