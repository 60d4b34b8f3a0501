// SPDX-License-Identifier: GPL-3.0-or-later
// The one way from soft values to a payload: whole frames, through their segments' decoder.
#pragma once

#include "framing.h"
#include "segment_decoder.h"

namespace gr::sdpolar {

inline void stop_if_asked(const stop_request* stop) {
    if (stop && (*stop)())
        throw stopped();
}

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

    /// The codewords of its first frame that a longer list might yet put right.
    size_t open_codewords() const;
};

/// Frames of one size, with their own memory for the results.
struct held_frames {
    /// With no results yet.
    held_frames(frame_decoder how, size_t frames);
    /// A copy of a run's results.
    explicit held_frames(const frame_run& run);

    frame_run run(const float* soft = nullptr);
    /// Writes the results to a run of the same size.
    void copy_to(const frame_run& run) const;
    bool passed() const;
    std::vector<uint8_t> bytes() const;

    frame_decoder how;
    std::vector<uint8_t> bits, inverted, extra_passes;
    std::vector<frame_status> status;
};

/// A frame's status: it passed if all its codewords did, and has their worst rank and passes.
frame_status whole_frame(std::span<const frame_status> codewords);

/// Decodes runs that share a segment decoder together, whatever their frames' sizes.
class run_decoder {
public:
    void decode(std::span<const frame_run> runs, const acceptance& accept = {});

    /// Takes one frame that has had the passes before `pass`, and gives it that one.
    void climb(const frame_run& frame, size_t pass);

    /// The passes after these are not tried.
    size_t end_pass = SIZE_MAX;
    const stop_request* stop = nullptr;
    /// Leaves the codewords after one that fails untried, with no passes, if each would take a long
    /// list's time. It is for one frame at a time, and one sign.
    bool gives_up = false;

private:
    void decode_signs(std::span<const frame_run> runs, const acceptance& accept,
                      const effort& work);
    void decode_once(std::span<const frame_run> runs, const acceptance& accept, const effort& work);
    void decode_gathered(const acceptance& accept, const effort& work);
    void retry_inverted(std::span<const frame_run> runs, const effort& work);

    // The codewords that wait to be decoded together, and the runs that they came from.
    std::vector<frame_run> d_gathered;
    size_t d_codewords = 0;
    std::vector<float> d_soft;
    std::vector<uint8_t> d_bits;
    std::vector<frame_status> d_status;
};

} // namespace gr::sdpolar
