// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_decoder.h"

#include "bytes.h"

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

/// Whether a frame is decoded once for each sign.
bool decodes_twice(const segment_decoder& segment) {
    return segment.either_sign && segment.either_sign->syndrome == 0;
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

size_t frame_run::open_codewords() const {
    return std::count_if(status, status + how->frame->segments,
                         [&](const frame_status& it) { return !how->segment->inner.is_final(it); });
}

held_frames::held_frames(frame_decoder decoder, size_t frames)
    : how(std::move(decoder)), bits(frames * how.frame->k),
      inverted(how.segment->either_sign ? frames * how.frame->segments : 0), extra_passes(inverted),
      status(frames * how.frame->segments) {}

held_frames::held_frames(const frame_run& run) : held_frames(*run.how, run.frames) {
    std::copy_n(run.bits, bits.size(), bits.data());
    std::copy_n(run.status, status.size(), status.data());
    std::copy_n(run.inverted, inverted.size(), inverted.data());
    std::copy_n(run.extra_passes, extra_passes.size(), extra_passes.data());
}

frame_run held_frames::run(const float* soft) {
    return {&how,
            soft,
            bits.size() / how.frame->k,
            bits.data(),
            status.data(),
            inverted.data(),
            extra_passes.data()};
}

void held_frames::copy_to(const frame_run& run) const {
    std::ranges::copy(bits, run.bits);
    std::ranges::copy(status, run.status);
    std::ranges::copy(inverted, run.inverted);
    std::ranges::copy(extra_passes, run.extra_passes);
}

bool held_frames::passed() const {
    return whole_frame(status).crc_ok;
}

std::vector<uint8_t> held_frames::bytes() const {
    std::vector<uint8_t> made(bits.size() / 8);
    pack_msb_first(bits.data(), made);
    return made;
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
    if (!decodes_twice(segment) ||
        segment.short_passes >= std::min(end_pass, segment.list_sizes.size()))
        return decode_signs(runs, accept, {0, end_pass, stop});
    // Both signs try the short lists first, since the wrong one climbs every rung.
    decode_signs(runs, accept, {0, segment.short_passes, stop});
    std::vector<frame_run> failed;
    for (const frame_run& run : runs)
        for (size_t i = 0; i < run.frames; i++)
            if (!whole_frame({run.part(i, 1).status, run.how->frame->segments}).crc_ok)
                failed.push_back(run.part(i, 1));
    if (!failed.empty())
        decode_signs(failed, accept, {0, end_pass, stop});
}

void run_decoder::climb(const frame_run& frame, size_t pass) {
    decode_signs({&frame, 1}, {}, {pass, pass + 1, stop});
}

void run_decoder::decode_signs(std::span<const frame_run> runs, const acceptance& accept,
                               const effort& work) {
    const auto& rule = runs[0].how->segment->either_sign;
    if (rule && rule->syndrome) {
        const uint32_t both[] = {0, rule->syndrome};
        return decode_once(runs, {.syndromes = both}, work);
    }
    decode_once(runs, accept, work);
    if (rule)
        retry_inverted(runs, work);
}

void run_decoder::decode_once(std::span<const frame_run> runs, const acceptance& accept,
                              const effort& work) {
    d_gathered.clear(); // an exception may have left some
    d_codewords = 0;
    for (const frame_run& run : runs) {
        const framing& frame = *run.how->frame;
        if (frame.plain() && (runs.size() == 1 || run.frames >= lane_frames)) {
            run.how->segment->inner.decode({run.soft, run.frames * frame.coded_length},
                                           {run.bits, run.frames * frame.k},
                                           {run.status, run.frames}, accept, work);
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
                decode_gathered(accept, work);
        }
    }
    if (d_codewords > 0)
        decode_gathered(accept, work);
}

void run_decoder::decode_gathered(const acceptance& accept, const effort& work) {
    stop_if_asked(work.stop); // so small a decoding never asks by itself
    const segment_decoder& segment = *d_gathered[0].how->segment;
    const size_t count = std::exchange(d_codewords, 0);
    const size_t k = segment.inner.payload_length(), length = segment.inner.sent_length();
    d_bits.resize(std::max(d_bits.size(), count * k));
    d_status.assign(count, {});
    const auto decode_some = [&](size_t first, size_t some, const effort& passes) {
        segment.inner.decode({&d_soft[first * length], some * length},
                             {&d_bits[first * k], some * k}, {&d_status[first], some}, accept,
                             passes);
    };
    const bool is_long = std::min(work.end_pass, segment.list_sizes.size()) > segment.short_passes;
    if (work.first_pass > 0 && !decodes_twice(segment)) {
        // A codeword that has passed is not kept, and takes its own short list again.
        for (size_t i = 0; i < count; i++) {
            const frame_status& before = d_gathered[0].status[i];
            decode_some(i, 1,
                        segment.inner.is_final(before)
                            ? effort{before.passes - 1u, before.passes, stop}
                            : work);
        }
    } else if (gives_up && is_long && segment.options.threads == 1) {
        for (size_t i = 0; i < count && (i == 0 || d_status[i - 1].crc_ok); i++)
            decode_some(i, 1, work);
    } else {
        decode_some(0, count, work);
    }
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

void run_decoder::retry_inverted(std::span<const frame_run> runs, const effort& work) {
    // The wrong sign can pass by chance, most often far down the list.
    std::vector<frame_run> firsts;
    size_t values = 0, bit_count = 0, words = 0;
    for (const frame_run& run : runs) {
        const frame_shape& shape = *run.how->frame;
        const bool trusted =
            run.how->segment->inner.check_length() * shape.segments >= trusted_crc_bits;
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
    decode_once(seconds, {}, work);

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
