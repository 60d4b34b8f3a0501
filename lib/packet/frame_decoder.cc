// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_decoder.h"

#include "bytes.h"
#include "decoder/schedule.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace gr::sdpolar {

namespace {

/// Soft values gathered for one decoding: few enough to stay in the cache, or enough for threads.
constexpr size_t gathered_values = 1 << 16, gathered_values_for_threads = 1 << 22;
/// The most frames in the lanes of one vector.
constexpr size_t lane_frames = 32;
/// With fewer CRC bits, even the best path of the wrong sign can pass by chance.
constexpr size_t trusted_crc_bits = 24;

/// Gives each inverted codeword the payload that was sent.
void undo_inversions(const frame_run& run, uint8_t* bits) {
    const auto& rule = run.how->segment->either_sign;
    const size_t k = run.how->frame->segment_k;
    for (size_t i = 0; rule && i < run.frames * run.how->frame->segments; i++, bits += k) {
        run.extra_passes[i] = 0;
        run.inverted[i] = rule->syndrome && run.status[i].syndrome == rule->syndrome;
        if (run.inverted[i]) {
            run.status[i].syndrome = 0;
            std::transform(bits, bits + k, rule->payload.data(), bits, std::bit_xor());
        }
    }
}

} // namespace

frame_run frame_run::part(size_t first, size_t count) const {
    const frame_shape& shape = *how->frame;
    const size_t words = first * shape.segments, signs = how->segment->either_sign ? words : 0;
    return {how,
            soft + first * shape.coded_length,
            count,
            bits + first * shape.k,
            status + words,
            inverted + signs,
            extra_passes + signs};
}

frame_status whole_frame(std::span<const frame_status> codewords) {
    frame_status all = codewords[0];
    for (const frame_status& one : codewords.subspan(1)) {
        all.metric += one.metric;
        all.syndrome |= one.syndrome;
        all.crc_ok &= one.crc_ok;
        all.rank = std::max(all.rank, one.rank);
        all.passes = std::max(all.passes, one.passes);
        all.hard_input |= one.hard_input;
    }
    return all;
}

void run_decoder::decode(std::span<const frame_run> runs, const acceptance& accept) {
    const segment_decoder& segment = *runs[0].how->segment;
    if (!segment.quick)
        return decode_with(segment.inner, runs, accept);
    decode_with(*segment.quick, runs, accept);
    std::vector<frame_run> failed;
    for (const frame_run& run : runs)
        for (size_t i = 0; i < run.frames; i++)
            if (!whole_frame({run.part(i, 1).status, run.how->frame->segments}).crc_ok)
                failed.push_back(run.part(i, 1));
    if (!failed.empty())
        decode_with(segment.inner, failed, accept);
}

void run_decoder::decode_with(const decoder& lists, std::span<const frame_run> runs,
                              const acceptance& accept) {
    const auto& rule = runs[0].how->segment->either_sign;
    if (rule && rule->syndrome) {
        const uint32_t both[] = {0, rule->syndrome};
        return decode_once(lists, runs, {.syndromes = both});
    }
    decode_once(lists, runs, accept);
    if (rule)
        retry_inverted(lists, runs);
}

void run_decoder::decode_once(const decoder& lists, std::span<const frame_run> runs,
                              const acceptance& accept) {
    d_gathered.clear(); // an exception may have left some
    d_codewords = 0;
    for (const frame_run& run : runs) {
        const framing& frame = *run.how->frame;
        if (frame.plain() && (runs.size() == 1 || run.frames >= lane_frames)) {
            lists.decode({run.soft, run.frames * frame.coded_length},
                         {run.bits, run.frames * frame.k}, {run.status, run.frames}, accept);
            undo_inversions(run, run.bits);
            continue;
        }
        const size_t values =
            run.how->segment->options.threads > 1 ? gathered_values_for_threads : gathered_values;
        const size_t enough = (values / frame.segment_length / lane_frames + 1) * lane_frames;
        for (size_t done = 0; done < run.frames;) {
            const size_t count =
                std::min(run.frames - done, (enough - d_codewords - 1) / frame.segments + 1);
            const frame_run& some = d_gathered.emplace_back(run.part(done, count));
            const size_t start = d_codewords * frame.segment_length;
            d_soft.resize(std::max(d_soft.size(), start + count * frame.segment_values()));
            frame.split(some.soft, &d_soft[start], count);
            done += count;
            if ((d_codewords += count * frame.segments) >= enough)
                decode_gathered(lists, accept);
        }
    }
    if (d_codewords > 0)
        decode_gathered(lists, accept);
}

void run_decoder::decode_gathered(const decoder& lists, const acceptance& accept) {
    const size_t count = std::exchange(d_codewords, 0);
    const size_t k = lists.payload_length(), length = lists.sent_length();
    d_bits.resize(std::max(d_bits.size(), count * k));
    d_status.assign(count, {});
    const decoder_options& options = d_gathered[0].how->segment->options;
    const bool in_turn = gives_up && options.list_size > max_short_list && options.threads == 1;
    for (size_t i = 0, step = in_turn ? 1 : count; i < count; i += step)
        if (i == 0 || d_status[i - 1].crc_ok)
            lists.decode({&d_soft[i * length], step * length}, {&d_bits[i * k], step * k},
                         {&d_status[i], step}, accept);
    size_t word = 0;
    for (const frame_run& run : d_gathered) {
        const size_t words = run.frames * run.how->frame->segments;
        std::copy_n(&d_status[word], words, run.status);
        undo_inversions(run, &d_bits[word * k]);
        run.how->frame->join(&d_bits[word * k], run.bits, run.frames);
        word += words;
    }
    d_gathered.clear();
}

void run_decoder::retry_inverted(const decoder& lists, std::span<const frame_run> runs) {
    // The wrong sign can pass by chance, most often far down the list.
    std::vector<frame_run> firsts;
    size_t values = 0, bit_count = 0, words = 0;
    for (const frame_run& run : runs) {
        const frame_shape& shape = *run.how->frame;
        const bool trusted = lists.check_length() * shape.segments >= trusted_crc_bits;
        for (size_t i = 0; i < run.frames; i++) {
            const frame_run one = run.part(i, 1);
            const frame_status first = whole_frame({one.status, shape.segments});
            if (first.crc_ok && first.rank == 0 && trusted)
                continue;
            firsts.push_back(one);
            values += shape.coded_length;
            bit_count += shape.k;
            words += shape.segments;
        }
    }

    std::vector<float> soft(values);
    std::vector<uint8_t> bits(bit_count), unused(words);
    std::vector<frame_status> status(words);
    std::vector<frame_run> seconds;
    for (const frame_run& one : firsts) {
        const frame_shape& shape = *one.how->frame;
        float* const negated = &soft[values -= shape.coded_length];
        std::transform(one.soft, one.soft + shape.coded_length, negated, std::negate());
        seconds.push_back({one.how, negated, 1, &bits[bit_count -= shape.k],
                           &status[words -= shape.segments], unused.data(), unused.data()});
    }
    decode_once(lists, seconds, {});

    for (size_t i = 0; i < firsts.size(); i++) {
        const frame_run &kept = firsts[i], &other = seconds[i];
        const frame_shape& shape = *kept.how->frame;
        const frame_status first = whole_frame({kept.status, shape.segments});
        const frame_status second = whole_frame({other.status, shape.segments});
        if (second.crc_ok && (!first.crc_ok || second.metric < first.metric)) {
            std::copy_n(other.bits, shape.k, kept.bits);
            std::swap_ranges(other.status, other.status + shape.segments, kept.status);
            std::fill_n(kept.inverted, shape.segments, 1);
        }
        for (size_t word = 0; word < shape.segments; word++)
            kept.extra_passes[word] = other.status[word].passes;
    }
}

decoded_packet decode_packet(const frame_decoder& how, const float* soft) {
    std::vector<uint8_t> bits(how.frame->k);
    decoded_packet made{false, std::vector<uint8_t>(bits.size() / 8),
                        std::vector<frame_status>(how.frame->segments)};
    const frame_run run{&how, soft, 1, bits.data(), made.status.data()};
    run_decoder decoding;
    decoding.gives_up = true;
    decoding.decode({&run, 1});
    made.passed = whole_frame(made.status).crc_ok;
    pack_msb_first(bits.data(), made.payload);
    return made;
}

} // namespace gr::sdpolar
