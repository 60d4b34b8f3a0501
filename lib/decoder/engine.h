// SPDX-License-Identifier: GPL-3.0-or-later
// What the vector code offers the rest of the decoder, for each instruction set.
#pragma once

#include "channel_map.h"
#include "readout.h"
#include "schedule.h"
#include "work_meter.h"

#include <algorithm>
#include <array>

namespace gr::sdpolar {

inline constexpr size_t max_vector_bytes = 64;
inline constexpr size_t max_frames_in_turn = 5;

inline bool accepts(const acceptance& rule, uint32_t syndrome) {
    syndrome &= rule.mask;
    return rule.syndromes.empty() ? syndrome == 0
                                  : std::ranges::binary_search(rule.syndromes, syndrome);
}

/// The path that a frame ends with.
struct path_choice {
    const uint8_t* bits; ///< its byte of row 0, in the scratch memory
    float metric;        ///< in quantiser steps
    uint32_t syndrome;
    uint16_t rank;
    bool accepted;
};

/// As many frames as fill a vector.
struct frame_group {
    const schedule& program;
    const channel_map& channel;
    const readout& output;
    const acceptance& rule;
    const uint8_t* quantised; ///< `engine::frames` frames, `channel.stride` values apart
    size_t count;             ///< how many of them are real
    uint8_t* scratch;
    path_choice* choices;
    /// The next group's input. The tree leaves slow memory idle, so each step fetches some.
    std::span<const float> upcoming;
    work_meter& meter; ///< for an engine that may take over a few milliseconds
};

/// The list decoder for one precision and list size.
struct engine {
    size_t frames;    ///< decoded at once
    size_t row_bytes; ///< of all their paths at one tree position
    size_t (*scratch_bytes)(const channel_map&);
    void (*decode)(const frame_group&);
};

struct quantiser_state {
    size_t unfrozen;
    float level;    ///< what a frame's typical magnitude becomes
    uint16_t* keys; ///< room for `channel_map::stride`
    int& guess;     ///< a bin near the last frame's; it speeds up the search and changes no result
};

struct frame_measure {
    float step;       ///< the input's units in one quantiser step
    uint32_t nonzero; ///< values that are not erasures
    bool hard;        ///< all are 0 or 1
};

using quantiser = frame_measure (*)(const float* soft, const channel_map&, quantiser_state&,
                                    uint8_t* quantised);

/// The kernels of one precision, on one instruction set.
struct kernel_set {
    size_t value_bytes;
    quantiser quantise;
    /// Indexed by log2 L. The narrow engines are for a few frames, and give the same results.
    std::array<engine, 6> wide, narrow;
    /// An engine that takes its frames in turn, with the same results. Its `frames` is the most for
    /// which that is faster, or 0. Null if this precision has none.
    engine (*one_frame)(unsigned list_size);
    engine (*one_path)(); ///< for any list over max_short_list; null for int8
};

struct instruction_set_entry {
    const char* name;
    const kernel_set* float32;
    const kernel_set* int16;
    const kernel_set* int8;

    const kernel_set& of(precision arithmetic) const {
        return *(arithmetic == precision::int8    ? int8
                 : arithmetic == precision::int16 ? int16
                                                  : float32);
    }
};

/// Those that this CPU has, widest first.
const std::vector<instruction_set_entry>& usable_instruction_sets();

} // namespace gr::sdpolar
