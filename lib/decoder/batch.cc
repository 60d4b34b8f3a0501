// SPDX-License-Identifier: GPL-3.0-or-later
#include "batch.h"

#include <cstring>
#include <utility>

namespace gr::sdpolar {

namespace {

/// The quantiser's guess outlasts a call, which may have just one frame.
thread_local int last_bin = 1;

} // namespace

memory_map::memory_map(const channel_map& channel, const readout& output, const ladder& steps) {
    const auto take = [this](size_t bytes) {
        const size_t lines = (bytes + workspace::alignment - 1) / workspace::alignment;
        return std::exchange(total, total + lines * workspace::alignment);
    };
    size_t largest = 0;
    for (size_t i = 0; i < steps.size(); i++) {
        const pass& it = steps[i];
        quantised[i] = take(it.engines[0].frames * channel.stride * it.kernels->value_bytes);
        largest = std::max(largest, it.engines[0].scratch_bytes(channel));
        if (it.one_frame.frames > 0)
            largest = std::max(largest, it.one_frame.scratch_bytes(channel));
    }
    folded = take(channel.length * sizeof(float));
    keys = take(channel.stride * sizeof(uint16_t));
    payload = take(output.k + 8);
    scratch = take(largest);
}

frame_queues::frame_queues(const decoding_plan& plan, const ladder& steps, const memory_map& map,
                           const batch& frames, std::optional<frame_queues>* exact)
    : d_plan(plan), d_steps(steps), d_batch(frames), d_exact(exact), d_map(map),
      d_memory(d_map.total) {}

void frame_queues::add(size_t first, size_t end) {
    const size_t group = d_steps[d_batch.first_pass].engines[0].frames,
                 length = d_plan.channel.sent_length;
    for (size_t frame = first; frame < end; frame++) {
        d_upcoming = {d_batch.soft + (frame + 1) * length,
                      std::min(group, end - frame - 1) * length};
        enqueue(d_batch.first_pass, frame);
    }
}

void frame_queues::finish() {
    for (size_t i = 0; i < d_steps.size(); i++)
        if (d_queues[i].count > 0)
            run(i);
}

bool frame_queues::needs_exact(const suspect& frame, bool passed) const {
    return d_exact && frame.value_bytes < sizeof(float) && !(passed && d_plan.crc_is_proof) &&
           frame.nonzero >= d_plan.unfrozen &&
           d_plan.hurt_by_rounding(frame, d_plan.channel, d_memory.data() + d_map.keys);
}

void frame_queues::enqueue(size_t pass_index, size_t frame) {
    const pass& it = d_steps[pass_index];
    const channel_map& channel = d_plan.channel;
    queue& waiting = d_queues[pass_index];
    uint8_t* memory = d_memory.data();

    const float* soft = channel.fold(d_batch.soft + frame * channel.sent_length,
                                     reinterpret_cast<float*>(memory + d_map.folded));
    quantiser_state state{d_plan.unfrozen, it.level,
                          reinterpret_cast<uint16_t*>(memory + d_map.keys), last_bin};
    uint8_t* slot = memory + d_map.quantised[pass_index] +
                    waiting.count * channel.stride * it.kernels->value_bytes;
    waiting.measures[waiting.count] = it.kernels->quantise(soft, channel, state, slot);
    for (size_t offset = 0; offset < d_plan.output.k; offset += workspace::alignment)
        __builtin_prefetch(d_batch.payload + frame * d_plan.output.k + offset, 1, 2);
    waiting.frames[waiting.count++] = frame;
    if (waiting.count == it.engines[0].frames)
        run(pass_index);
}

void frame_queues::run(size_t pass_index) {
    const pass& it = d_steps[pass_index];
    const readout& output = d_plan.output;
    queue& waiting = d_queues[pass_index];
    const size_t count = std::exchange(waiting.count, 0);
    const size_t frame_bytes = d_plan.channel.stride * it.kernels->value_bytes;
    const bool in_turn = count <= it.one_frame.frames;
    const auto holds = [&](const engine& one) { return one.frames >= count; };
    const engine& chosen =
        in_turn ? it.one_frame : *std::find_if(it.engines.rbegin(), it.engines.rend(), holds);

    uint8_t* memory = d_memory.data();
    uint8_t* quantised = memory + d_map.quantised[pass_index];
    // Idle lanes decode silence, which gives the pruning no work.
    if (!in_turn)
        std::memset(quantised + count * frame_bytes, 0, (chosen.frames - count) * frame_bytes);
    path_choice choices[max_vector_bytes];
    chosen.decode({it.program, d_plan.channel, output, d_batch.rule, quantised, count,
                   memory + d_map.scratch, choices, std::exchange(d_upcoming, {}), d_batch.meter});
    d_batch.meter.spend(count * it.list_size * d_plan.channel.sources.size());

    const bool last = pass_index + 1 == d_batch.end_pass;
    readout::delivery finished[max_vector_bytes];
    size_t failed = 0, delivered = 0;
    for (size_t slot = 0; slot < count; slot++) {
        const size_t frame = waiting.frames[slot];
        const frame_measure& measure = waiting.measures[slot];
        const path_choice& choice = choices[slot];
        const bool passed = choice.accepted && measure.nonzero >= d_plan.unfrozen;
        if (!last && !(passed && choice.rank < it.trusted)) {
            waiting.frames[failed++] = frame;
            continue;
        }
        if (needs_exact({quantised + slot * frame_bytes, it.kernels->value_bytes, measure.nonzero,
                         choice.metric > 0},
                        passed)) {
            if (!*d_exact)
                d_exact->emplace(d_plan, *d_plan.exact, d_plan.exact_memory, d_batch, nullptr);
            (*d_exact)->add(frame, frame + 1);
            continue;
        }
        finished[delivered++] = {choice.bits, d_batch.payload + frame * output.k};
        d_batch.status[frame] = {.metric = choice.metric * measure.step,
                                 .syndrome = choice.syndrome,
                                 .rank = choice.rank,
                                 .passes = uint16_t(pass_index + 1),
                                 .crc_ok = passed,
                                 .hard_input = measure.hard};
    }
    output.extract({finished, delivered}, chosen.row_bytes, memory + d_map.payload);
    // Only now: the next pass overwrites the scratch memory that `choices` points into.
    for (size_t i = 0; i < failed; i++)
        enqueue(pass_index + 1, waiting.frames[i]);
}

batch_worker::batch_worker(const decoding_plan& plan, const batch& frames)
    : d_usual(plan, plan.usual, plan.usual_memory, frames, plan.exact ? &d_exact : nullptr) {}

void batch_worker::add(size_t first, size_t end) {
    d_usual.add(first, end);
}

void batch_worker::finish() {
    d_usual.finish();
    if (d_exact)
        d_exact->finish();
}

} // namespace gr::sdpolar
