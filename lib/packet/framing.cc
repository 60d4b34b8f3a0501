// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing.h"

#include "code/key.h"

#include <algorithm>
#include <functional>
#include <stdexcept>

namespace gr::sdpolar {

namespace {

void require_fit(const frame_shape& shape) {
    if (shape.k > shape.segment_bits() || shape.coded_length < shape.segment_values())
        throw std::invalid_argument("the segments do not fit the frame");
}

class segmented final : public framing {
public:
    segmented(const frame_shape& shape, std::vector<uint32_t> order)
        : framing(shape), d_order(std::move(order)) {
        require_fit(shape);
        if (!d_order.empty() &&
            (d_order.size() != segment_values() || std::ranges::max(d_order) >= d_order.size()))
            throw std::invalid_argument("the order must name each bit of the codewords");
    }

    bool plain() const override {
        return segments == 1 && k == segment_k && coded_length == segment_length && d_order.empty();
    }

    void split(const float* soft, float* words, size_t frames) const override {
        for (; frames > 0; frames--, soft += coded_length, words += segment_values()) {
            if (d_order.empty())
                std::copy_n(soft, segment_values(), words);
            for (size_t i = 0; i < d_order.size(); i++)
                words[d_order[i]] = soft[i];
        }
    }

    void join(const uint8_t* bits, uint8_t* payload, size_t frames) const override {
        for (; frames > 0; frames--, bits += segment_bits(), payload += k)
            std::copy_n(bits + segment_bits() - k, k, payload);
    }

    void encode(const encoder& segment, const uint8_t* payload, uint8_t* coded,
                size_t frames) const override {
        if (plain())
            return segment.encode({payload, frames * k}, {coded, frames * coded_length});
        std::vector<uint8_t> filled(segment_bits()), words(segment_values());
        for (; frames > 0; frames--, payload += k, coded += coded_length) {
            std::copy_n(payload, k, filled.end() - k);
            segment.encode(filled, words);
            for (size_t i = 0; i < words.size(); i++)
                coded[i] = words[d_order.empty() ? i : d_order[i]];
            std::fill(coded + words.size(), coded + coded_length, 0);
        }
    }

private:
    const std::vector<uint32_t> d_order;
};

/// More than the bits of the longest packet's segments.
constexpr size_t noise_length = 8 * (65535 + 1024);

/// The low byte of each key, MSB first. Never freed: a flowgraph may outlive the static objects.
const uint8_t* noise_bits() {
    static const uint8_t* const bits = [] {
        auto* made = new uint8_t[noise_length];
        for (size_t i = 0; i < noise_length; i++)
            made[i] = packet_key(i / 8) >> (7 - i % 8) & 1;
        return made;
    }();
    return bits;
}

class scrambled final : public framing {
public:
    scrambled(const frame_shape& shape, bool interleave)
        : framing(shape), d_interleaved(interleave && segments > 1),
          // Padding on both sides moves the codewords when the length changes, so a packet that
          // was cut or stretched at either end cannot pass as one of the next size.
          d_start((coded_length - segment_values()) / 2) {
        require_fit(shape);
        if (std::max(segment_bits(), coded_length - segment_values()) > noise_length ||
            segments > segment_length)
            throw std::invalid_argument("no packet has these sizes");
    }

    void split(const float* soft, float* words, size_t frames) const override {
        for (soft += d_start; frames > 0; frames--, soft += coded_length, words += segment_values())
            if (d_interleaved)
                for_each_place([=](size_t bit, size_t place) { words[bit] = soft[place]; });
            else
                std::copy_n(soft, segment_values(), words);
    }

    void join(const uint8_t* bits, uint8_t* payload, size_t frames) const override {
        for (; frames > 0; frames--, bits += segment_bits(), payload += k)
            std::transform(bits, bits + k, d_noise, payload, std::bit_xor());
    }

    void encode(const encoder& segment, const uint8_t* payload, uint8_t* coded,
                size_t frames) const override {
        const size_t used = segment_values(), stop = d_start + used;
        const std::unique_ptr<uint8_t[]> memory(new uint8_t[segment_bits() + d_interleaved * used]);
        uint8_t* const bits = memory.get();
        std::copy(d_noise + k, d_noise + segment_bits(), bits + k);
        for (; frames > 0; frames--, payload += k, coded += coded_length) {
            std::transform(payload, payload + k, d_noise, bits, std::bit_xor());
            uint8_t* const air = coded + d_start;
            uint8_t* const words = d_interleaved ? bits + segment_bits() : air;
            segment.encode({bits, segment_bits()}, {words, used});
            if (d_interleaved)
                for_each_place([=](size_t bit, size_t place) { air[place] = words[bit]; });
            std::copy_n(d_noise, d_start, coded);
            std::copy_n(d_noise + d_start, coded_length - stop, coded + stop);
        }
    }

private:
    /// Calls `move` with each bit's index in the codewords laid end to end, and its place on the
    /// air.
    ///
    /// The segments take turns, so a burst falls evenly on all. Each round starts at another
    /// segment, so none is left with a carrier in a fade or with the weak bits of a constellation.
    /// The rounds are staggered because a bit can be the same in every codeword, and would
    /// otherwise make a long run.
    template <class Move>
    void for_each_place(Move move) const {
        const uint32_t count = segments, length = segment_length, used = count * length;
        constexpr uint32_t stretch = 256; // rounds whose places stay in the cache together
        uint32_t first_turn[stretch];
        for (uint32_t start = 0; start < length; start += stretch) {
            const uint32_t rounds = std::min(stretch, length - start);
            for (uint32_t j = 0; j < rounds; j++)
                first_turn[j] = packet_key(start + j) % count;
            for (uint32_t s = 0; s < count; s++)
                for (uint32_t j = 0; j < rounds; j++) {
                    const uint32_t turn = std::min(s + first_turn[j], s + first_turn[j] - count);
                    const uint32_t place = (start + j) * count + turn * (count + 1);
                    move(s * length + start + j, std::min(place, place - used));
                }
        }
    }

    const bool d_interleaved;
    const size_t d_start;
    const uint8_t* const d_noise = noise_bits();
};

} // namespace

framing::framing(const frame_shape& shape) : frame_shape(shape) {
    if (std::min({k, coded_length, segments, segment_k, segment_length}) == 0)
        throw std::invalid_argument("a frame's sizes must be positive");
}

std::shared_ptr<framing> segment_framing(const frame_shape& shape, std::vector<uint32_t> order) {
    return std::make_shared<segmented>(shape, std::move(order));
}

std::shared_ptr<framing> packet_framing(const frame_shape& shape, bool interleave) {
    return std::make_shared<scrambled>(shape, interleave);
}

} // namespace gr::sdpolar
