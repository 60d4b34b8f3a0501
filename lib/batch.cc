// SPDX-License-Identifier: GPL-3.0-or-later
#include "batch.h"

#include <cstring>
#include <utility>

namespace gr::sdpolar {

batch_worker::memory_map::memory_map(const decoding_plan& plan) {
    const auto take = [this](size_t bytes) {
        const size_t lines = (bytes + workspace::alignment - 1) / workspace::alignment;
        return std::exchange(total, total + lines * workspace::alignment);
    };
    size_t largest = 0;
    for (size_t i = 0; i < plan.passes.size(); i++) {
        const pass& it = plan.passes[i];
        quantised[i] = take(it.engines[0].frames * plan.frame_bytes());
        largest = std::max(largest, it.engines[0].scratch_bytes(plan.channel));
    }
    folded = take(plan.channel.length * sizeof(float));
    keys = take(plan.channel.stride * sizeof(uint16_t));
    payload = take(plan.output.k + 8);
    scratch = take(largest);
}

batch_worker::batch_worker(const decoding_plan& plan, const batch& frames)
    : d_plan(plan), d_batch(frames), d_map(plan), d_memory(d_map.total) {}

void batch_worker::add(size_t first, size_t end) {
    const size_t group = d_plan.passes[0].engines[0].frames, length = d_plan.channel.sent_length;
    for (size_t frame = first; frame < end; frame++) {
        d_upcoming = {d_batch.soft + (frame + 1) * length,
                      std::min(group, end - frame - 1) * length};
        enqueue(0, frame);
    }
}

void batch_worker::finish() {
    for (size_t i = 0; i < d_plan.passes.size(); i++)
        if (d_queues[i].count > 0)
            run(i);
}

void batch_worker::enqueue(size_t pass_index, size_t frame) {
    const pass& it = d_plan.passes[pass_index];
    const channel_map& channel = d_plan.channel;
    queue& waiting = d_queues[pass_index];
    uint8_t* memory = d_memory.data();

    const float* soft = channel.fold(d_batch.soft + frame * channel.sent_length,
                                     reinterpret_cast<float*>(memory + d_map.folded));
    quantiser_state state{d_plan.unfrozen, d_plan.level,
                          reinterpret_cast<uint16_t*>(memory + d_map.keys), d_guess};
    uint8_t* slot = memory + d_map.quantised[pass_index] + waiting.count * d_plan.frame_bytes();
    waiting.measures[waiting.count] = d_plan.kernels.quantise(soft, channel, state, slot);
    d_guess = state.guess;
    for (size_t offset = 0; offset < d_plan.output.k; offset += workspace::alignment)
        __builtin_prefetch(d_batch.payload + frame * d_plan.output.k + offset, 1, 2);
    waiting.frames[waiting.count++] = frame;
    if (waiting.count == it.engines[0].frames)
        run(pass_index);
}

void batch_worker::run(size_t pass_index) {
    const pass& it = d_plan.passes[pass_index];
    const readout& output = d_plan.output;
    queue& waiting = d_queues[pass_index];
    const size_t count = std::exchange(waiting.count, 0);
    const engine& chosen = *std::find_if(it.engines.rbegin(), it.engines.rend(),
                                         [&](const engine& one) { return one.frames >= count; });

    uint8_t* memory = d_memory.data();
    uint8_t* quantised = memory + d_map.quantised[pass_index];
    const size_t frame_bytes = d_plan.frame_bytes();
    // Idle lanes decode silence, which gives the pruning no work.
    std::memset(quantised + count * frame_bytes, 0, (chosen.frames - count) * frame_bytes);
    path_choice choices[max_vector_bytes];
    chosen.decode({it.program, d_plan.channel, output, d_batch.rule, quantised, count,
                   memory + d_map.scratch, choices, std::exchange(d_upcoming, {})});

    const bool last = pass_index + 1 == d_plan.passes.size();
    size_t failed = 0;
    for (size_t slot = 0; slot < count; slot++) {
        const size_t frame = waiting.frames[slot];
        const frame_measure& measure = waiting.measures[slot];
        const path_choice& choice = choices[slot];
        const bool passed = choice.accepted && measure.nonzero >= d_plan.unfrozen;
        if (!passed && !last) {
            waiting.frames[failed++] = frame;
            continue;
        }
        output.extract(choice.bits, chosen.row_bytes, memory + d_map.payload,
                       d_batch.payload + frame * output.k);
        d_batch.status[frame] = {.metric = choice.metric * measure.step,
                                 .syndrome = choice.syndrome,
                                 .crc_ok = passed,
                                 .rank = choice.rank,
                                 .passes = uint8_t(pass_index + 1),
                                 .hard_input = measure.hard};
    }
    // Only now: the next pass overwrites the scratch memory that `choices` points into.
    for (size_t i = 0; i < failed; i++)
        enqueue(pass_index + 1, waiting.frames[i]);
}

} // namespace gr::sdpolar
