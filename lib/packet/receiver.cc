// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include <algorithm>
#include <bit>
#include <cstring>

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

void pack_msb_first(const uint8_t* bits, uint8_t* bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t eight;
        std::memcpy(&eight, bits + 8 * i, 8);
        bytes[i] = eight * 0x8040201008040201 >> 56;
    }
}

} // namespace

frame_record record_of(const frame_code& code, const frame_run& run, const frame_status& all) {
    frame_record made = code.blank;
    made.crc_ok = all.crc_ok;
    made.rank = std::min<unsigned>(all.rank, UINT8_MAX);
    made.metric = all.metric;
    made.passes = all.passes;
    unsigned longest = 0;
    const auto charge = [&](unsigned passes) {
        for (size_t i = 0; i < std::min<size_t>(passes, code.list_sizes.size()); i++) {
            const size_t place = std::countr_zero(code.list_sizes[i]);
            ++(place < std::size(made.decodings) ? made.decodings[place] : made.long_decodings);
            longest = std::max(longest, code.list_sizes[i]);
        }
    };
    for (size_t word = 0; word < run.how->frame->segments; word++) {
        charge(run.status[word].passes);
        if (run.how->either_sign) {
            charge(run.extra_passes[word]);
            made.inverted |= run.inverted[word] && all.crc_ok;
        }
    }
    if (made.version > 1) {
        made.wide_rank = all.rank;
        made.longest_list = longest;
    }
    return made;
}

void receiver::configure(finder find, size_t batch_values) {
    auto codes = std::make_shared<length_cache<frame_code>>(std::move(find));
    const std::lock_guard held(d_lock);
    d_codes.swap(codes);
    d_batch_values = batch_values;
}

void receiver::decode(std::span<received_packet> packets) {
    std::unique_lock held(d_lock);
    const auto codes = d_codes;
    held.unlock();
    codes->trim();
    d_plans.clear();
    size_t bits = 0, words = 0;
    for (const received_packet& packet : packets) {
        const frame_code& code = (*codes)[d_fixed ? rule.unit : rule.used(packet.length)];
        const size_t frames = code.how ? frames_in(rule.used(packet.length)) : 0;
        d_plans.push_back({&code, {code.how.get(), packet.soft, frames, nullptr, nullptr}});
        if (!code.how) {
            log->note("wrong_size", "a packet is skipped: " + code.refusal);
            continue;
        }
        bits += frames * code.how->frame->k;
        words += frames * code.how->frame->segments;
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
    for (auto& [code, run] : d_plans) {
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
        d_decoder.decode({first, last});
        first = last;
    }
    deliver(packets);
}

std::vector<received_packet> receiver::adopt(const frame_code& code, const frame_run& run,
                                             uint64_t offset) {
    std::vector<received_packet> packets;
    d_plans.clear();
    for (size_t i = 0; i < run.frames; i++) {
        packets.push_back({nullptr, rule.unit, offset + i * rule.unit});
        d_plans.push_back({&code, run.part(i, 1)});
    }
    deliver(packets);
    return packets;
}

void receiver::deliver(std::span<received_packet> packets) {
    size_t frames = 0, bits = 0;
    for (const auto& [code, run] : d_plans) {
        frames += run.frames;
        bits += run.frames * code->blank.k;
    }
    frame_record* record = room_for(d_records, frames);
    uint8_t* bytes = room_for(d_bytes, packed ? bits / 8 : 0);
    uint64_t number = d_frames, failures = 0;
    bool hard_input = false;
    for (size_t i = 0; i < packets.size(); i++) {
        const auto& [code, run] = d_plans[i];
        received_packet& packet = packets[i];
        packet.records = {record, run.frames};
        packet.passed = run.frames > 0;
        for (size_t frame = 0; frame < run.frames; frame++, record++) {
            const frame_run one = run.part(frame, 1);
            const frame_status all = whole_frame({one.status, run.how->frame->segments});
            *record = record_of(*code, one, all);
            record->frame = number++;
            record->offset = packet.offset + frame * record->coded_length;
            packet.passed &= all.crc_ok;
            failures += !all.crc_ok;
            hard_input |= all.hard_input;
        }
        packet.payload = {run.bits, run.frames * code->blank.k};
        if (packed) {
            packet.payload = {bytes, packet.payload.size() / 8};
            pack_msb_first(run.bits, bytes, packet.payload.size());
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
