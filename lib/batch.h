// SPDX-License-Identifier: GPL-3.0-or-later
// One thread's share of a batch: gathers frames into groups that fill a vector, and runs them.
#pragma once

#include "engine.h"
#include "workspace.h"

namespace gr::sdpolar {

inline constexpr size_t max_passes = 3;

/// One try at a frame, with one list size.
struct pass {
    unsigned list_size;
    schedule program;
    /// Widest first. A group that is not full takes the narrowest that holds it, which is faster.
    std::vector<engine> engines;
};

/// All that a decoder works out in advance.
struct decoding_plan {
    channel_map channel;
    readout output;
    size_t unfrozen;
    float level; ///< as in quantiser_state
    const kernel_set& kernels;
    std::vector<pass> passes;

    /// Of one quantised frame.
    size_t frame_bytes() const { return channel.stride * kernels.value_bytes; }
};

struct batch {
    const float* soft;
    uint8_t* payload;
    frame_status* status;
    const acceptance& rule;
};

class batch_worker {
public:
    batch_worker(const decoding_plan& plan, const batch& frames);

    /// Takes on a range of frames, which are decoded as their groups fill, or by finish().
    void add(size_t first, size_t end);
    void finish();

private:
    /// The frames that wait for one pass.
    struct queue {
        size_t count = 0;
        size_t frames[max_vector_bytes];
        frame_measure measures[max_vector_bytes];
    };
    /// Offsets into the workspace.
    struct memory_map {
        explicit memory_map(const decoding_plan& plan);
        size_t quantised[max_passes], folded, keys, payload, scratch, total = 0;
    };

    void enqueue(size_t pass_index, size_t frame);
    void run(size_t pass_index);

    const decoding_plan& d_plan;
    const batch& d_batch;
    const memory_map d_map;
    const workspace d_memory;
    int d_guess = 0;
    std::span<const float> d_upcoming;
    queue d_queues[max_passes];
};

} // namespace gr::sdpolar
