// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a schedule on one frame at a time.
#if defined(SDPOLAR_ONE_FRAME_ENGINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_FRAME_ENGINE_INL_H
#undef SDPOLAR_ONE_FRAME_ENGINE_INL_H
#else
#define SDPOLAR_ONE_FRAME_ENGINE_INL_H
#endif

#include "kernels/crc-inl.h"
#include "steps-inl.h"
#include "decoder/engine.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// A quantised frame in the order of x.
inline HWY_NOINLINE void put_in_order(const channel_map& map, const uint8_t* quantised,
                                      uint8_t* ordered) {
    const size_t n = map.sources.size();
    if (!map.bit_reversed || n < 256)
        return map.gather(quantised, ordered);
    // The top four bits of an index change places with the bottom four: a transposition.
    const hn::FixedTag<uint8_t, 16> d;
    const size_t stride = n / 16;
    constexpr uint8_t reversed[16] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    for (size_t start = 0; start < stride; start += 16) {
        hn::Vec<decltype(d)> rows[16];
#pragma GCC unroll 16
        for (unsigned i = 0; i < 16; i++)
            rows[i] = hn::Load(d, quantised + map.sources[start] + reversed[i] * stride);
        transpose(d, rows);
#pragma GCC unroll 16
        for (unsigned i = 0; i < 16; i++)
            hn::Store(rows[i], d, ordered + start + reversed[i] * stride);
    }
}

template <unsigned L>
class one_frame_walk {
    using N = one_frame_lanes<L>;
    using K = typename N::K;
    using steps = one_frame_steps<L>;
    using paths = typename N::list;
    SDPOLAR_USING_LANES(K);
    static constexpr typename K::D d{};

    /// The scratch memory, in vectors. It starts with the levels.
    struct rooms {
        explicit rooms(const channel_map& map)
            : n(map.sources.size()), sums(steps::level_starts[std::countr_zero(n) + 1]),
              spare(sums + n / N::positions), channel(spare + 512 / N::positions),
              results(channel + n / one_frame_bytes + 1) {}
        size_t n, sums, spare, channel, results;
    };

public:
    static size_t scratch_bytes(const channel_map& map) {
        return rooms(map).results * one_frame_bytes +
               (max_frames_in_turn + 1) * map.sources.size() / 8;
    }

    static void decode(const frame_group& group) {
        const rooms at(group.channel);
        V* const scratch = reinterpret_cast<V*>(group.scratch);
        uint8_t* bits = reinterpret_cast<uint8_t*>(scratch + at.results);
        for (size_t frame = 0; frame < group.count; frame++, bits += at.n / 8) {
            const uint8_t* channel = group.quantised + frame * group.channel.stride;
            if (!group.channel.in_order || group.channel.length < at.n) {
                auto* const ordered = reinterpret_cast<uint8_t*>(scratch + at.channel);
                put_in_order(group.channel, std::exchange(channel, ordered), ordered);
            }
            paths list;
            walk(group.program, channel, scratch, at, list);
            group.choices[frame] = choose(list, scratch + at.sums, at.n, bits, group);
        }
    }

private:
    /// The lengths of node that have code of their own, as in one_frame_node.
    static constexpr size_t lengths[] = {
        16, 32, 64, one_frame_bytes == 32 ? 128 : one_path_node, one_path_node, root_node};

    /// For each level, its place in `lengths`.
    static constexpr auto usual_lengths = [] {
        std::array<uint8_t, 16> made{};
        for (int level = 0; level < 16; level++)
            made[level] =
                std::clamp(level - std::countr_zero(16 / L), 0, one_frame_bytes == 32 ? 4 : 3);
        return made;
    }();

    static HWY_NOINLINE HWY_FLATTEN void walk(const schedule& program, const uint8_t* channel,
                                              V* scratch, const rooms& at, paths& result) {
        const int top = std::countr_zero(at.n);
        auto length_at = usual_lengths;
        if (lengths[length_at[top]] == one_path_node)
            length_at[top] = 5;
        else
            for (size_t i = 0; i < at.n / N::positions; i++)
                scratch[steps::level_starts[top] + i] = N::spread(channel + i * N::positions);

        V* const spare = scratch + at.spare;
        steps it(channel, scratch, scratch + at.sums);
        for (const step& now : program.steps) {
#define SDPOLAR_CASE(what, length, ...)                                                            \
    case 8 * unsigned(action::what) + length:                                                      \
        if constexpr (constexpr size_t bytes = lengths[length]; can_occur(action::what, length))   \
            it.template __VA_ARGS__;                                                               \
        break;
#define SDPOLAR_CASES(what, ...)                                                                   \
    SDPOLAR_CASE(what, 0, __VA_ARGS__)                                                             \
    SDPOLAR_CASE(what, 1, __VA_ARGS__)                                                             \
    SDPOLAR_CASE(what, 2, __VA_ARGS__)                                                             \
    SDPOLAR_CASE(what, 3, __VA_ARGS__)                                                             \
    SDPOLAR_CASE(what, 4, __VA_ARGS__)                                                             \
    SDPOLAR_CASE(what, 5, __VA_ARGS__)
            const unsigned which = 8 * unsigned(now.what) + length_at[now.level];
            // The commonest steps. A plain branch is predicted better than a jump through a table.
            if (L == 4 && which == 8 * unsigned(action::combine) + 2) {
                it.template ascend<lengths[2], true>(now.level);
                continue;
            }
            if (L == 4 && which == 8 * unsigned(action::lower) + 2) {
                it.template descend<lengths[2], true, false>(now.level);
                continue;
            }
            switch (which) {
                SDPOLAR_CASES(upper, descend<bytes, false, false>(now.level))
                SDPOLAR_CASES(lower, descend<bytes, true, false>(now.level))
                SDPOLAR_CASES(upper_upper, descend<bytes, false, true>(now.level))
                SDPOLAR_CASES(lower_upper, descend<bytes, true, true>(now.level))
                SDPOLAR_CASES(skip_upper, skip_upper<bytes>(now.level))
                SDPOLAR_CASES(combine, ascend<bytes, true>(now.level))
                SDPOLAR_CASES(repeat, ascend<bytes, false>(now.level))
                SDPOLAR_CASES(frozen, frozen<bytes>(now))
                SDPOLAR_CASES(repetition, repetition<bytes>(now))
                SDPOLAR_CASES(parity_check, weakest_bits<bytes, true>(now, spare))
                SDPOLAR_CASES(unconstrained, weakest_bits<bytes, false>(now, spare))
            case 8 * unsigned(action::enter_coset) + usual_lengths[3]:
                it.enter_coset(coset_tables::at(&program.tables[now.table]));
                break;
            case 8 * unsigned(action::leave_coset) + usual_lengths[3]:
                it.leave_coset(coset_tables::at(&program.tables[now.table]));
                break;
            case 8 * unsigned(action::carry_register) + usual_lengths[3]:
                it.carry_register();
                break;
            case 8 * unsigned(action::symbol):
            case 8 * unsigned(action::symbol) + 1:
            case 8 * unsigned(action::symbol) + 2:
                it.symbol(now, program, spare);
                break;
            default:
                __builtin_unreachable();
            }
#undef SDPOLAR_CASES
#undef SDPOLAR_CASE
        }
        it.list.sort();
        result = it.list;
    }

    /// Spares the compiler the steps that no schedule has.
    static constexpr bool can_occur(action what, unsigned length) {
        if (lengths[length] == root_node)
            return what < action::frozen;
        const size_t size = (16 << length) / L;
        if (length > usual_lengths.back())
            return false;
        if (what == action::parity_check || what == action::unconstrained)
            return size <= max_fork_node;
        if (what == action::upper_upper || what == action::lower_upper)
            return size >= 32 || lengths[length] == one_path_node;
        return true;
    }

    /// One path's codeword, eight positions to a byte.
    static HWY_INLINE void pack(const V* sums, size_t n, uint8_t path, uint8_t* bits) {
        const hn::FixedTag<int8_t, L == 1 ? one_frame_bytes : 16> part;
        constexpr size_t count = hn::MaxLanes(part);
        alignas(16) static constexpr auto picks = [] {
            std::array<std::array<int8_t, 16>, L> made{};
            for (unsigned block = 0; block < L; block++)
                for (unsigned i = 0; i < 16; i++)
                    made[block][i] = i * L / 16 == block ? i * L % 16 : -128;
            return made;
        }();
        const int8_t* from = reinterpret_cast<const int8_t*>(sums);
#pragma GCC unroll 2
        for (size_t done = 0; done < n; done += count, from += count * L) {
            auto signs = L == 1 ? hn::Load(part, from) : hn::Zero(part);
            if constexpr (L > 1) {
#pragma GCC unroll 16
                for (unsigned block = 0; block < L; block++) {
                    const auto pick =
                        hn::Or(hn::Load(part, picks[block].data()), hn::Set(part, path));
                    signs = hn::Or(
                        signs, hn::TableLookupBytesOr0(hn::Load(part, from + 16 * block), pick));
                }
            }
            uint8_t some[8];
            hn::StoreMaskBits(part, hn::Lt(signs, hn::Zero(part)), some);
            std::memcpy(bits + done / 8, some, count / 8);
        }
    }

    /// The best accepted path, or else the best. `bits` has room for two.
    static HWY_INLINE path_choice choose(const paths& list, const V* sums, size_t n, uint8_t* bits,
                                         const frame_group& group) {
        alignas(one_frame_bytes) uint8_t origins[one_frame_bytes], metrics[one_frame_bytes];
        hn::Store(list.origin[0], d, origins);
        hn::Store(list.metric[0], d, metrics);
        const float base = list.base.value();
        path_choice choice{};
        for (unsigned rank = 0; rank < group.program.final_paths && !choice.accepted; rank++) {
            uint8_t* const word = bits + (rank > 0 ? n / 8 : 0);
            pack(sums, n, origins[rank], word);
            group.output.to_rows(word, n);
            const uint32_t syndrome = syndrome_of(word, group.output);
            const bool accepted = accepts(group.rule, syndrome);
            if (rank > 0 && accepted)
                std::memcpy(bits, word, n / 8);
            if (rank == 0 || accepted)
                choice = {bits, base + metrics[rank], syndrome, uint16_t(rank), accepted};
        }
        return choice;
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
