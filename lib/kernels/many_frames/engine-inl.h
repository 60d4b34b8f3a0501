// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a schedule on one group of frames.
#if defined(SDPOLAR_MANY_FRAMES_ENGINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_ENGINE_INL_H
#undef SDPOLAR_MANY_FRAMES_ENGINE_INL_H
#else
#define SDPOLAR_MANY_FRAMES_ENGINE_INL_H
#endif

#include "channel-inl.h"
#include "kernels/crc-inl.h"
#include "leaves-inl.h"
#include "position_parallel-inl.h"
#include "kernels/quantiser-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <class K>
class tree_walk {
    SDPOLAR_USING_LANES(K);
    using unit = processing_unit<K>;
    using wide_unit = position_parallel_unit<K>;
    using leaf = leaves<K>;
    using sums_of = partial_sums<K>;

    /// Where a level's messages start. The gaps keep the levels apart in the cache's sets.
    static constexpr auto level_offsets = [] {
        std::array<uint32_t, 18> made{};
        for (unsigned i = 0; i < made.size(); i++)
            made[i] = ((1 << i) / 4 + 12 * i) * sizeof(row);
        return made;
    }();
    static HWY_INLINE size_t first_byte(ptrdiff_t level) { return level_offsets[level + 2]; }

    /// The scratch memory, in rows.
    struct rows {
        explicit rows(const channel_map& map)
            : n(map.sources.size()), sums(first_byte(std::countr_zero(n)) / sizeof(row) + 8),
              saved(sums + n / 8 + spare_sum_rows), costs(saved + 17),
              channel(costs + (sizeof(typename K::value) == 4 ? 256 : 512)) {}
        size_t n, sums, saved, costs, channel;
    };

    static constexpr size_t line_bytes = 64, burst_bytes = 4 * line_bytes;

    template <bool Deeper>
    static HWY_INLINE void upper(const row* in, size_t half, const outputs<K> out) {
        if constexpr (wide_unit::applies)
            if (Deeper || half >= 8)
                return wide_unit::template upper<Deeper>(in, half, out);
        unit::template upper<Deeper>(in, half, out);
    }

    template <bool Deeper>
    static HWY_INLINE void lower(const row* in, size_t half, const row* sums, const row& origin,
                                 const outputs<K> out) {
        if constexpr (wide_unit::applies)
            if (Deeper || half >= 8)
                return wide_unit::template lower<Deeper>(in, half, sums, origin, out);
        unit::template lower<Deeper>(in, half, sums, copier(origin), out);
    }

    /// The steps that read the channel. They are long, and need the registers for themselves.
    static HWY_NOINLINE HWY_FLATTEN void from_root(action what, const channel_rows<K> root,
                                                   size_t half, const row* sums,
                                                   const outputs<K> out) {
        const typename K::no_copies same;
        if constexpr (wide_unit::applies) {
            if (root.quarters_adjoin() && what == action::upper_upper)
                return wide_unit::template upper<true>(root, half, out);
            if (root.quarters_adjoin() && what == action::lower_upper)
                return wide_unit::template lower<true>(root, half, sums, K::identity(), out);
        } else if constexpr (K::width >= 4) {
            const adjoining_rows<K> adjoining{root};
            if (root.quarters_adjoin() && what == action::upper_upper)
                return adjoining.upper(half / 2, out.half, out.quarter);
            if (root.quarters_adjoin() && what == action::lower_upper)
                return unit::template lower<true>(adjoining, half, sums, same, out);
        }
        if (what == action::upper)
            unit::template upper<false>(root, half, out);
        else if (what == action::upper_upper)
            unit::template upper<true>(root, half, out);
        else if (what == action::lower)
            unit::template lower<false>(root, half, sums, same, out);
        else
            unit::template lower<true>(root, half, sums, same, out);
    }

public:
    static size_t scratch_bytes(const channel_map& map) {
        return rows(map).channel * sizeof(row) + channel_rows<K>::vectors(map) * sizeof(V);
    }

    static HWY_FLATTEN void decode(const frame_group& group) {
        const rows at(group.channel);
        row* const messages = reinterpret_cast<row*>(group.scratch);
        row* const all_sums = messages + at.sums;
        row* const saved = messages + at.saved; // each level's origin after its left half
        const channel_rows<K> channel(group.channel, group.quantised,
                                      reinterpret_cast<V*>(messages + at.channel));
        const uint32_t* const tables = group.program.tables.data();

        path_list<K> list;
        list.start();
        // Most codes have no use for these, so they are not worth the CPU's registers.
        row& parity = saved[16] = K::same(K::zero());
        row& state = saved[0] = parity; // the precoder's register
        const char* ahead = reinterpret_cast<const char*>(group.upcoming.data());
        size_t bursts = group.upcoming.size_bytes() / burst_bytes;
        const size_t bursts_a_step = bursts / group.program.steps.size() + 1;
        const int top = std::countr_zero(at.n);
        for (const step& now : group.program.steps) {
            for (size_t i = 0; bursts > 0 && i < bursts_a_step; i++, bursts--)
#pragma GCC unroll 4
                for (size_t line = 0; line < burst_bytes / line_bytes; line++, ahead += line_bytes)
                    __builtin_prefetch(ahead, 0, 2);
            // These are functions, so that each step works out only what it needs.
            const auto level = [&](ptrdiff_t below) {
                return reinterpret_cast<row*>(reinterpret_cast<char*>(messages) +
                                              first_byte(now.level - below));
            };
            const auto size = [&] { return size_t(1) << now.level; };
            const auto out = [&] { return outputs<K>{level(1), level(2)}; };
            const auto sums = [&] { return all_sums + now.sums; };
            const auto left = [&] { return all_sums + now.left; };
            const auto forks = [&] { return now.forks_for(K::list_size); };
            if (now.level == top && now.what >= action::upper && now.what <= action::lower_upper) {
                saved[top] = list.origin;
                from_root(now.what, channel, at.n / 2, left(), out());
                continue;
            }
            switch (now.what) {
            case action::spread:
                for (size_t i = 0; i < size(); i++)
                    level(0)[i] = channel[i];
                break;
            case action::upper:
                upper<false>(level(0), size() / 2, out());
                break;
            case action::upper_upper:
                upper<true>(level(0), size() / 2, out());
                break;
            case action::lower:
                lower<false>(level(0), size() / 2, left(), saved[now.level] = list.origin, out());
                break;
            case action::lower_upper:
                lower<true>(level(0), size() / 2, left(), saved[now.level] = list.origin, out());
                break;
            case action::skip_upper:
                now.level == top ? unit::skip_upper(channel, size() / 2, list, level(1))
                                 : unit::skip_upper(level(0), size() / 2, list, level(1));
                break;
            case action::combine: {
                const copier follow(list.origin);
                sums_of::combine(sums(), size() / 2, left(), follow);
                list.origin = follow(saved[now.level]);
                break;
            }
            case action::repeat:
                sums_of::repeat(sums(), size() / 2);
                break;
            case action::frozen:
            case action::parity_impose:
                leaf::imposed(list, level(0), size(), sums_of::odd(parity), sums());
                parity = K::same(K::zero());
                break;
            case action::repetition:
                leaf::repetition(list, level(0), size(), forks(), sums());
                break;
            case action::parity_check:
                leaf::template weakest_bits<true>(list, level(0), size(), forks(), now.sorted,
                                                  messages + at.costs, sums());
                break;
            case action::unconstrained:
                leaf::template weakest_bits<false>(list, level(0), size(), forks(), now.sorted,
                                                   messages + at.costs, sums());
                break;
            case action::symbol:
                leaf::symbol(list, level(0), size(), forks(), group.program.codeword_bytes(now),
                             now.count, messages + at.costs, sums());
                break;
            case action::parity_gather:
                parity = copier(saved[now.level])(parity);
                for (size_t r = 0; r < now.count; r++)
                    parity = K::each([&](unsigned p) {
                        const V mask = K::bytes_from(tables[now.table + r]);
                        return hn::Xor(parity[p], hn::And(left()[r][p], mask));
                    });
                break;
            case action::enter_coset:
                leaf::enter_coset(coset_tables::at(tables + now.table), state, level(0));
                break;
            case action::leave_coset:
                state = copier(list.origin)(state);
                leaf::leave_coset(coset_tables::at(tables + now.table), state, *sums());
                break;
            case action::carry_register:
                state = copier(list.origin)(state);
                break;
            default:
                __builtin_unreachable();
            }
        }
        if (!group.output.systematic)
            sums_of::transform(all_sums, at.n / 8);
        crc_check<K>::choose(list, all_sums, group);
    }
};

template <class T, unsigned L, size_t VectorBytes>
constexpr engine engine_for() {
    using K = lanes<T, L, VectorBytes>;
    return {K::frames, sizeof(typename K::row), &tree_walk<K>::scratch_bytes,
            &tree_walk<K>::decode};
}

/// With L=1 or 2, a narrow engine would gain too little on the one-frame engine to repay its time
/// to build.
template <class T, size_t Bytes>
constexpr std::array<engine, 6> engines_for() {
    return {engine_for<T, 1, vector_bytes>(), engine_for<T, 2, vector_bytes>(),
            engine_for<T, 4, Bytes>(),        engine_for<T, 8, Bytes>(),
            engine_for<T, 16, Bytes>(),       engine_for<T, 32, Bytes>()};
}

engine one_frame_engine(unsigned list_size); // in one_frame/
template <class T>
engine one_path_engine(); // in one_path/

template <class T>
constexpr kernel_set kernels_for() {
    // Narrow and one-frame engines for the other precisions would double the time to build.
    constexpr size_t narrow = sizeof(T) == 1 ? 16 : vector_bytes;
    return {sizeof(T),
            &frame_quantiser<T>::run,
            engines_for<T, vector_bytes>(),
            engines_for<T, narrow>(),
            sizeof(T) == 1 ? &one_frame_engine : nullptr,
            sizeof(T) > 1 ? &one_path_engine<T> : nullptr};
}

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
