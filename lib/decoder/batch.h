// SPDX-License-Identifier: GPL-3.0-or-later
// One thread's share of a batch: gathers frames into groups that fill a vector, and runs them.
#pragma once

#include "engine.h"
#include "rounding_check.h"
#include "workspace.h"

#include <optional>

namespace gr::sdpolar {

inline constexpr size_t max_passes = 7;

/// One try at a frame, with one list size.
struct pass {
    unsigned list_size;
    schedule program;
    unsigned trusted; ///< a frame may stop here if one of so many best paths passes
    const kernel_set* kernels = nullptr;
    float level = 0; ///< as in quantiser_state
    /// Widest first. A group that is not full takes the narrowest that holds it, which is faster.
    std::vector<engine> engines = {};
    engine one_frame{}; ///< faster still, for up to its `frames`
};

/// The passes, in the order tried.
using ladder = std::vector<pass>;

/// Offsets into the workspace.
struct memory_map {
    memory_map(const channel_map& channel, const readout& output, const ladder& steps);
    size_t quantised[max_passes], folded, keys, payload, scratch, total = 0;
};

/// All that a decoder works out in advance.
struct decoding_plan {
    channel_map channel;
    readout output;
    size_t unfrozen;
    bool crc_is_proof; ///< whether a frame that passes is as good as certain to be right
    rounding_check hurt_by_rounding;
    ladder usual;
    std::optional<ladder> exact; ///< float32, for the frames that integers do not suit
    memory_map usual_memory{channel, output, usual};
    memory_map exact_memory{channel, output, exact ? *exact : usual};
};

struct batch {
    const float* soft;
    uint8_t* payload;
    frame_status* status;
    const acceptance& rule;
    size_t first_pass, end_pass;
    work_meter& meter;
};

/// The frames on their way through one ladder.
class frame_queues {
public:
    /// `exact` is where frames go for a second opinion, or null. It is filled on first use.
    frame_queues(const decoding_plan& plan, const ladder& steps, const memory_map& map,
                 const batch& frames, std::optional<frame_queues>* exact);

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

    bool needs_exact(const suspect& frame, bool passed) const;
    void enqueue(size_t pass_index, size_t frame);
    void run(size_t pass_index);

    const decoding_plan& d_plan;
    const ladder& d_steps;
    const batch& d_batch;
    std::optional<frame_queues>* const d_exact;
    const memory_map& d_map;
    const workspace d_memory;
    std::span<const float> d_upcoming;
    queue d_queues[max_passes];
};

class batch_worker {
public:
    batch_worker(const decoding_plan& plan, const batch& frames);

    /// As in frame_queues.
    void add(size_t first, size_t end);
    void finish();

private:
    frame_queues d_usual;
    std::optional<frame_queues> d_exact; ///< it needs more memory, and most batches never need it
};

} // namespace gr::sdpolar
