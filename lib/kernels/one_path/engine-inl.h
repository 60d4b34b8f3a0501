// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a schedule on one frame with a long list, in float32. No path is ever copied: a step reads
// each path's messages and partial sums from the place that its origin names.
#if defined(SDPOLAR_ONE_PATH_ENGINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_ENGINE_INL_H
#undef SDPOLAR_ONE_PATH_ENGINE_INL_H
#else
#define SDPOLAR_ONE_PATH_ENGINE_INL_H
#endif

#include "kernels/crc-inl.h"
#include "leaves-inl.h"
#include "decoder/workspace.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

class one_path_walk : one_path_lanes {
public:
    /// For the chosen path alone. The list's memory is borrowed only if a frame climbs this far.
    static size_t scratch_bytes(const channel_map& map) { return map.sources.size() / 8 + 8; }

    static void decode(const frame_group& group) {
        const size_t n = group.channel.sources.size(), list_size = group.program.list_size;
        const workspace memory(4 * words(n, list_size));
        one_path_walk walk(n, list_size, reinterpret_cast<uint32_t*>(memory.data()));
        const auto* const quantised = reinterpret_cast<const float*>(group.quantised);
        for (size_t i = 0; i < n; i++)
            walk.d_levels[std::countr_zero(n)].messages.values[i] =
                quantised[group.channel.sources[i]];
        for (const step& now : group.program.steps) {
            walk.take(now, group.program.tables.data() + now.table);
            group.meter.spend(walk.d_list.count << now.level >> 2);
        }
        *group.choices = walk.choose(n, group);
    }

private:
    /// What the walk holds for the nodes of one size.
    struct level {
        one_path_node_messages messages;
        size_t words;          ///< of one path's codeword
        uint32_t *sums, *left; ///< the codewords of the last node, and of its left neighbour
        uint32_t* left_origin; ///< the list's origin after this node's left half
        size_t left_count;
    };

    /// Keeps the arrays of different levels apart in the cache's sets.
    static constexpr size_t gap = 48;

    static size_t words(size_t n, size_t list_size) {
        return one_path::words(list_size) + 2 * n + 128 * gap + list_size * (n + n / 8 + 80);
    }

    one_path_walk(size_t n, size_t list_size, uint32_t* memory)
        : d_list(list_size, reinterpret_cast<int32_t*>(memory)) {
        memory += one_path::words(list_size);
        const auto claim = [&](size_t count) {
            return std::exchange(memory, memory + count + gap);
        };
        for (size_t size = 1; size <= n; size *= 2) {
            level& it = d_levels[std::countr_zero(size)];
            const size_t stride = size == n ? 0 : std::max<size_t>(size, 8);
            it.messages = {
                reinterpret_cast<float*>(claim(std::max(list_size * stride, n * !stride))), size,
                stride};
            it.words = (size + 31) / 32;
            it.sums = claim(list_size * it.words);
            it.left = claim(list_size * it.words);
            it.left_origin = claim(list_size);
        }
        d_register = claim(list_size), d_parity = claim(list_size), d_spare = claim(list_size);
        std::fill_n(d_register, list_size, 0);
        std::fill_n(d_parity, list_size, 0);
    }

    void take(const step& now, const uint32_t* table) {
        level& it = d_levels[now.level];
        const one_path_node_messages& in = it.messages;
        switch (now.what) {
        case action::spread:
            break;
        case action::upper:
            return descend<false, false>(it);
        case action::upper_upper:
            return descend<false, true>(it);
        case action::lower:
            return descend<true, false>(it);
        case action::lower_upper:
            return descend<true, true>(it);
        case action::skip_upper:
            return skip_upper(it);
        case action::combine:
            return combine(it);
        case action::repeat:
            return repeat(it);
        case action::frozen:
            d_list.imposed(in, nullptr);
            std::fill_n(it.sums, d_list.count * it.words, 0);
            break;
        case action::repetition:
            d_list.repetition(in, now.forks > 0, d_spare);
            for (size_t p = 0; p < d_list.count; p++)
                std::fill_n(it.sums + p * it.words, it.words,
                            d_spare[p] >> (32 - std::min<size_t>(in.size, 32)));
            break;
        case action::parity_check:
            return in.size > 8 ? d_list.weakest_bits<true, 16>(in, it.sums)
                               : d_list.weakest_bits<true, 8>(in, it.sums);
        case action::unconstrained:
            return in.size > 8 ? d_list.weakest_bits<false, 16>(in, it.sums)
                               : d_list.weakest_bits<false, 8>(in, it.sums);
        case action::symbol:
            return d_list.symbol(in, table, now.count, now.forks + 1, it.sums);
        case action::parity_gather:
            return gather_parity(it, {table, now.count});
        case action::parity_impose:
            d_list.imposed(in, d_parity);
            for (size_t p = 0; p < d_list.count; p++)
                it.sums[p] = std::exchange(d_parity[p], 0);
            break;
        case action::enter_coset:
            return enter_coset(it, coset_tables::at(table));
        case action::leave_coset:
            return leave_coset(it, coset_tables::at(table));
        case action::carry_register:
            std::swap(d_register, d_spare);
            for (size_t p = 0; p < d_list.count; p++)
                d_register[p] = d_spare[d_list.origin[p]];
        }
    }

    static HWY_INLINE F min_sum(F a, F b) {
        return hn::OrAnd(hn::Min(hn::Abs(a), hn::Abs(b)), hn::Xor(a, b), hn::SignBit(df));
    }

    static HWY_INLINE F flipped(F values, uint8_t where, size_t lane) {
        return hn::Xor(values, hn::BitCast(df, hn::Load(di, &sign_masks[where][lane])));
    }

    /// The messages at a position of a node's left half, and at its match in the right.
    template <bool Short>
    static HWY_INLINE std::array<F, 2> halves(const float* in, size_t half, size_t i) {
        if constexpr (!Short)
            return {hn::Load(df, in + i), hn::Load(df, in + half + i)};
        const auto real = hn::FirstN(df, i == 0 ? half : 0);
        return {hn::IfThenElseZero(real, hn::Load(df, in + i)),
                hn::IfThenElseZero(real, hn::LoadU(df, in + half + i))};
    }

    /// f or g, and with `Deeper` f of that.
    template <bool Lower, bool Deeper>
    void descend(level& it) {
        if constexpr (Lower) {
            std::swap(it.left_origin, d_list.origin);
            std::swap((&it)[-1].left, (&it)[-1].sums);
            it.left_count = d_list.count;
        }
        if constexpr (!Deeper)
            if (it.messages.size < 16)
                return descend<Lower, false, true>(it, d_list.count);
        descend<Lower, Deeper, false>(it, d_list.count);
    }

    template <bool Lower, bool Deeper, bool Short>
    static HWY_NOINLINE void descend(const level& it, size_t paths) {
        const level child = (&it)[-1];
        const one_path_node_messages in = it.messages, deeper = (&it)[Deeper ? -2 : -1].messages;
        const uint32_t* const origin = it.left_origin;
        const size_t half = in.size / 2;
        for (size_t p = 0; p < paths; p++) {
            const float* const from = in[Lower ? origin[p] : p];
            const auto* const left = reinterpret_cast<const uint8_t*>(child.left + p * child.words);
            const auto butterfly = [&](size_t i, size_t lane) {
                const auto [a, b] = halves<Short>(from, half, i);
                const F made = Lower ? hn::Add(b, flipped(a, left[i / 8], lane)) : min_sum(a, b);
                hn::Store(made, df, child.messages[p] + i);
                return made;
            };
            if constexpr (Deeper)
                for_vectors(half / 2, [&](size_t i, size_t lane) {
                    const F first = butterfly(i, lane);
                    hn::Store(min_sum(first, butterfly(half / 2 + i, lane)), df, deeper[p] + i);
                });
            else
                for_vectors(Short ? 8 : half, butterfly);
        }
    }

    HWY_NOINLINE void skip_upper(const level& it) {
        const one_path_node_messages in = it.messages, out = (&it)[-1].messages;
        float* const metric = d_list.metric;
        for (size_t p = 0, paths = d_list.count; p < paths; p++) {
            eight_sums cost;
            for_vectors(out.size, [&](size_t i, size_t lane) {
                const auto [a, b] = out.size < 8 ? halves<true>(in[p], out.size, i)
                                                 : halves<false>(in[p], out.size, i);
                cost.charge(lane, min_sum(a, b));
                hn::Store(hn::Add(a, b), df, out[p] + i);
            });
            metric[p] += cost.total();
        }
    }

    /// (left ^ right, right)
    HWY_NOINLINE void combine(const level& node) {
        const level it = node, child = (&node)[-1];
        uint32_t* const origin = d_list.origin;
        const size_t paths = d_list.count, half = child.messages.size, count = child.words;
        for (size_t p = 0; p < paths && half < 32; p++) {
            it.sums[p] = (child.left[origin[p]] ^ child.sums[p]) | child.sums[p] << half;
            origin[p] = it.left_origin[origin[p]];
        }
        for (size_t p = 0; p < paths && half >= 32; p++) {
            const uint32_t *left = child.left + origin[p] * count, *right = child.sums + p * count;
            uint32_t* const out = it.sums + 2 * p * count;
            size_t i = 0;
            for (; i + lanes <= count; i += lanes) {
                const hn::CappedTag<uint32_t, 8> d;
                hn::Store(hn::Xor(hn::Load(d, left + i), hn::Load(d, right + i)), d, out + i);
                hn::Store(hn::Load(d, right + i), d, out + count + i);
            }
            for (; i < count; i++)
                out[i] = left[i] ^ right[i], out[count + i] = right[i];
            origin[p] = it.left_origin[origin[p]];
        }
    }

    /// (right, right)
    HWY_NOINLINE void repeat(const level& node) {
        const level it = node, child = (&node)[-1];
        const size_t paths = d_list.count, half = child.messages.size, count = child.words;
        for (size_t p = 0; p < paths && half < 32; p++)
            it.sums[p] = child.sums[p] | child.sums[p] << half;
        for (size_t p = 0; p < paths && half >= 32; p++)
            for (size_t i = 0; i < count; i++)
                it.sums[2 * p * count + i] = it.sums[(2 * p + 1) * count + i] =
                    child.sums[p * count + i];
    }

    void gather_parity(const level& it, std::span<const uint32_t> masks) {
        const level& child = (&it)[-1];
        for (size_t p = 0; p < it.left_count; p++) {
            const auto* const left = reinterpret_cast<const uint8_t*>(child.left + p * child.words);
            unsigned sum = d_parity[it.left_origin[p]];
            for (size_t r = 0; r < masks.size(); r++)
                sum ^= left[r] & masks[r];
            d_spare[p] = std::popcount(sum) & 1;
        }
        std::copy_n(d_spare, it.left_count, d_parity);
    }

    HWY_NOINLINE void enter_coset(const level& it, const coset_tables& tables) {
        const one_path_node_messages in = it.messages;
        const uint32_t* const state = d_register;
        for (size_t p = 0, paths = d_list.count; p < paths; p++)
            for_vectors(8, [&, coset = tables.coset.of(state[p])](size_t i, size_t lane) {
                hn::Store(flipped(hn::Load(df, in[p] + i), coset, lane), df, in[p] + i);
            });
    }

    HWY_NOINLINE void leave_coset(const level& it, const coset_tables& tables) {
        std::swap(d_register, d_spare);
        const uint32_t *const before = d_spare, *const origin = d_list.origin;
        uint32_t *const after = d_register, *const sums = it.sums;
        for (size_t p = 0, paths = d_list.count; p < paths; p++) {
            const uint8_t state = before[origin[p]];
            after[p] = state ^ tables.input.of(sums[p]);
            sums[p] ^= tables.coset.of(state);
        }
    }

    /// The best accepted path, or else the best. Among equals the first is the better.
    path_choice choose(size_t n, const frame_group& group) const {
        const level& root = d_levels[std::countr_zero(n)];
        const std::span<const float> metrics(d_list.metric, d_list.count);
        const auto read_out = [&](size_t path) {
            std::memcpy(group.scratch, root.sums + path * root.words, n / 8);
            group.output.to_rows(group.scratch, n);
            return syndrome_of(group.scratch, group.output);
        };
        size_t best = std::ranges::min_element(metrics) - metrics.begin();
        const bool first_passes = accepts(group.rule, read_out(best));
        bool accepted = first_passes;
        for (size_t path = 0; path < metrics.size() && !first_passes; path++)
            if ((!accepted || metrics[path] < metrics[best]) && accepts(group.rule, read_out(path)))
                best = path, accepted = true;
        uint16_t rank = 0;
        for (size_t path = 0; path < metrics.size(); path++)
            rank += path < best ? metrics[path] <= metrics[best] : metrics[path] < metrics[best];
        return {group.scratch, metrics[best], read_out(best), rank, accepted};
    }

    one_path d_list;
    level d_levels[16];
    // For each path: the precoder's register, and a parity-check bit in the making.
    uint32_t *d_register, *d_parity, *d_spare;
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
