// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_decoder.h"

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
    const auto& rule = run.how->either_sign;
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
    const size_t words = first * shape.segments, signs = how->either_sign ? words : 0;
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
    const auto& rule = runs[0].how->either_sign;
    if (rule && rule->syndrome) {
        const uint32_t both[] = {0, rule->syndrome};
        return decode_once(runs, {.syndromes = both});
    }
    std::vector<frame_run> hard;
    if (runs[0].how->quick)
        runs = hard = decode_quickly(runs);
    decode_once(runs, accept);
    if (rule)
        retry_inverted(runs);
}

/// Returns the frames that failed.
std::vector<frame_run> run_decoder::decode_quickly(std::span<const frame_run> runs) {
    std::vector<frame_run> first(runs.begin(), runs.end()), failed;
    for (frame_run& run : first)
        run.how = run.how->quick.get();
    decode(first);
    for (const frame_run& run : runs)
        for (size_t i = 0; i < run.frames; i++)
            if (!whole_frame({run.part(i, 1).status, run.how->frame->segments}).crc_ok)
                failed.push_back(run.part(i, 1));
    return failed;
}

void run_decoder::decode_once(std::span<const frame_run> runs, const acceptance& accept) {
    d_gathered.clear(); // an exception may have left some
    d_codewords = 0;
    for (const frame_run& run : runs) {
        const framing& frame = *run.how->frame;
        if (frame.plain() && (runs.size() == 1 || run.frames >= lane_frames)) {
            run.how->segment->decode({run.soft, run.frames * frame.coded_length},
                                     {run.bits, run.frames * frame.k}, {run.status, run.frames},
                                     accept);
            undo_inversions(run, run.bits);
            continue;
        }
        const size_t values = run.how->threaded ? gathered_values_for_threads : gathered_values;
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
                decode_gathered(accept);
        }
    }
    if (d_codewords > 0)
        decode_gathered(accept);
}

void run_decoder::decode_gathered(const acceptance& accept) {
    const decoder& segment = *d_gathered[0].how->segment;
    const size_t count = std::exchange(d_codewords, 0), k = segment.payload_length();
    d_bits.resize(std::max(d_bits.size(), count * k));
    d_status.resize(count);
    segment.decode({d_soft.data(), count * segment.sent_length()}, {d_bits.data(), count * k},
                   d_status, accept);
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

void run_decoder::retry_inverted(std::span<const frame_run> runs) {
    // The wrong sign can pass by chance, most often far down the list.
    std::vector<frame_run> firsts;
    size_t values = 0, bit_count = 0, words = 0;
    for (const frame_run& run : runs) {
        const frame_shape& shape = *run.how->frame;
        const bool trusted = run.how->segment->check_length() * shape.segments >= trusted_crc_bits;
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
    decode_once(seconds, {});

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

} // namespace gr::sdpolar
