// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include "packet/bytes.h"

#include <algorithm>
#include <stdexcept>

namespace gr::sdpolar {

namespace {

/// The log gets its hint when nine in ten of at least this many frames have failed.
constexpr uint64_t hint_frames = 20;

/// The start of at least `count` items, whose values mean nothing.
template <class T>
T* room_for(std::vector<T>& items, size_t count) {
    items.resize(std::max(items.size(), count));
    return items.data();
}

} // namespace

void receiver::configure(std::shared_ptr<const frame_decoders> decoders, size_t batch_values) {
    const std::lock_guard held(d_lock);
    d_decoders.swap(decoders);
    d_batch_values = batch_values;
}

const frame_decoder* receiver::decoder_for(const frame_decoders& decoders, size_t length) {
    if (decoders.fixed())
        return decoders.fixed();
    try {
        if (!d_in_use.contains(length))
            d_in_use.emplace(length, decoders.for_length(length));
        return &d_in_use[length];
    } catch (const std::invalid_argument& error) {
        log->note("wrong_size", std::string("a packet is skipped: ") + error.what());
        return nullptr;
    }
}

std::span<const batch_packet> receiver::decode(std::span<batch_packet> packets,
                                               const stop_request* stop) {
    std::unique_lock held(d_lock);
    const auto decoders = d_decoders;
    held.unlock();
    d_in_use.clear();
    d_plans.clear();
    size_t bits = 0, words = 0;
    for (const batch_packet& packet : packets) {
        stop_if_asked(stop); // its size may be new
        const frame_decoder* how = decoder_for(*decoders, rule.used(packet.length));
        const size_t frames = how ? frames_in(rule.used(packet.length)) : 0;
        d_plans.push_back({how, packet.soft, frames, nullptr, nullptr});
        bits += how ? frames * how->frame->k : 0;
        words += how ? frames * how->frame->segments : 0;
    }

    // The results lie in the packets' order, so packets that follow each other make one run.
    frame_run next{nullptr,
                   nullptr,
                   0,
                   room_for(d_bits, bits),
                   room_for(d_status, words),
                   room_for(d_inverted, words),
                   room_for(d_extra_passes, words)};
    d_runs.clear();
    for (frame_run& run : d_plans) {
        if (run.frames == 0)
            continue;
        const bool follows = next.how == run.how && next.soft == run.soft;
        run = {run.how,     run.soft,      run.frames,       next.bits,
               next.status, next.inverted, next.extra_passes};
        if (follows)
            d_runs.back().frames += run.frames;
        else
            d_runs.push_back(run);
        next = run.part(run.frames, 0);
    }

    const auto segment_of = [](const frame_run& run) { return run.how->segment.get(); };
    if (!d_fixed)
        std::ranges::sort(d_runs, {}, segment_of);
    for (auto first = d_runs.begin(); first != d_runs.end();) {
        const auto last = std::find_if(first, d_runs.end(), [&](const frame_run& run) {
            return segment_of(run) != segment_of(*first);
        });
        d_decoder.stop = stop;
        d_decoder.end_pass = max_delay ? segment_of(*first)->short_passes : SIZE_MAX;
        d_decoder.decode({first, last});
        first = last;
    }
    return pass_on(packets);
}

std::span<const batch_packet> receiver::adopt(std::span<batch_packet> packets,
                                              const frame_run& run) {
    d_plans.clear();
    for (size_t i = 0; i < run.frames; i++)
        d_plans.push_back(run.part(i, 1));
    return pass_on(packets);
}

std::span<const batch_packet> receiver::pass_on(std::span<batch_packet> packets) {
    const auto is_open = [](const frame_run& run) {
        for (size_t frame = 0; frame < run.frames; frame++)
            if (run.part(frame, 1).open_codewords() > 0)
                return true;
        return false;
    };
    if (!max_delay || (d_held.empty() && std::ranges::none_of(d_plans, is_open))) {
        deliver(packets);
        return packets;
    }
    if (!d_climber)
        d_climber.reset(new climber(d_threads));
    for (size_t i = 0; i < packets.size(); i++) {
        const frame_run& run = d_plans[i];
        held_packet it{packets[i], run.frames ? std::optional(held_frames(run)) : std::nullopt};
        for (size_t frame = 0; frame < run.frames; frame++)
            if (const frame_run one = run.part(frame, 1); one.open_codewords() > 0) {
                it.climbs.emplace_back(
                    frame, std::make_shared<climb>(one, SIZE_MAX,
                                                   deadline_for(it.packet.arrival, *max_delay)));
                d_climber->add(it.climbs.back().second);
            }
        d_held.push_back(std::move(it));
        d_held_values += packets[i].length;
        d_held_count++;
    }
    return release(patience::none);
}

std::span<const batch_packet> receiver::release(patience how) {
    const auto first_is_ready = [&] {
        return std::ranges::all_of(d_held.front().climbs, [&](const auto& it) {
            return d_climber->is_over(*it.second, how == patience::cut_all);
        });
    };
    if (how == patience::a_moment && !d_held.empty() && !first_is_ready())
        d_climber->wait();
    d_released.clear(), d_ready.clear(), d_plans.clear();
    for (; !d_held.empty() && first_is_ready(); d_held.pop_front()) {
        held_packet& it = d_released.emplace_back(std::move(d_held.front()));
        d_ready.push_back(it.packet);
        d_plans.push_back(it.frames ? it.frames->run() : frame_run{});
        for (const auto& [frame, its_climb] : it.climbs)
            its_climb->result.copy_to(d_plans.back().part(frame, 1));
        d_cut_short +=
            std::ranges::any_of(it.climbs, [](const auto& one) { return one.second->cut_short(); });
        d_held_values -= it.packet.length;
    }
    deliver(d_ready);
    d_held_count = d_held.size();
    return d_ready;
}

size_t receiver::stop() {
    size_t frames = 0;
    for (held_packet& it : d_held)
        frames += it.frames ? it.frames->run().frames : 0;
    d_climber.reset();
    d_held.clear();
    d_held_count = d_held_values = 0;
    return frames;
}

void receiver::deliver(std::span<batch_packet> packets) {
    const auto bits_in = [](const frame_run& run) {
        return run.how ? run.frames * run.how->frame->k : 0;
    };
    size_t frames = 0, bits = 0;
    for (const frame_run& run : d_plans) {
        frames += run.frames;
        bits += bits_in(run);
    }
    frame_record* record = room_for(d_records, frames);
    uint8_t* bytes = room_for(d_bytes, packed ? bits / 8 : 0);
    uint64_t number = d_frames, failures = 0;
    bool hard_input = false;
    for (size_t i = 0; i < packets.size(); i++) {
        const frame_run& run = d_plans[i];
        batch_packet& packet = packets[i];
        packet.records = {record, run.frames};
        packet.passed = run.frames > 0;
        for (size_t frame = 0; frame < run.frames; frame++, record++) {
            const frame_run one = run.part(frame, 1);
            const frame_status all = whole_frame({one.status, run.how->frame->segments});
            *record = record_of(one, all);
            record->frame = number++;
            record->offset = packet.offset + frame * record->coded_length;
            packet.passed &= all.crc_ok;
            failures += !all.crc_ok;
            hard_input |= all.hard_input;
            if (!max_delay && record->version > 1)
                d_waste.add(one, *log);
        }
        packet.payload = {run.bits, bits_in(run)};
        if (packed) {
            packet.payload = {bytes, packet.payload.size() / 8};
            pack_msb_first(run.bits, {bytes, packet.payload.size()});
            bytes += packet.payload.size();
        }
    }
    d_frames = number;
    d_failures += failures;
    advise(hard_input);
}

void receiver::advise(bool hard_input) {
    if (hard_input)
        log->warn_once("hard_input",
                       "the input is all zeros and ones, which looks like hard bits; 0 is an "
                       "erasure here, so map bits to -1 and +1, or better, pass the demodulator's "
                       "soft values");
    const uint64_t frames = d_frames - d_frames_advised, failures = d_failures - d_failures_advised;
    if (frames < hint_frames)
        return;
    d_frames_advised += frames;
    d_failures_advised += failures;
    if (10 * failures >= 9 * frames)
        log->warn_once("failing",
                       std::to_string(failures) + " of the last " + std::to_string(frames) +
                           " frames failed. Unless the signal is weak, check the sign (positive "
                           "must mean 1; either_sign=True takes both), the order of the bits in "
                           "each modulation symbol, the frame boundary, and that the sender's code "
                           "is " +
                           d_code_name +
                           ". `sdpolar decode --diagnose` tries the usual mix-ups on a recording.");
}

} // namespace gr::sdpolar
