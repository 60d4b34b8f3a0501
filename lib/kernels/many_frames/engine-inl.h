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
    static HWY_INLINE size_t first_row(int level) {
        return (size_t(1) << (level + 2)) / 4 + 12 * (level + 2);
    }

    /// The scratch memory, in rows.
    struct rows {
        explicit rows(const channel_map& map)
            : n(map.sources.size()), sums(first_row(std::countr_zero(n)) + 8),
              saved(sums + n / 8 + spare_sum_rows), costs(saved + 16), channel(costs + 256) {}
        size_t n, sums, saved, costs, channel;
    };

    static constexpr size_t line_floats = 64 / sizeof(float);

    template <bool Deeper>
    static HWY_INLINE void upper(const channel_rows<K>* root, const row* in, size_t half,
                                 const outputs<K> out) {
        if constexpr (wide_unit::applies && Deeper)
            if (root && root->quarters_adjoin())
                return wide_unit::template upper<Deeper>(*root, half, out);
        if (root)
            return unit::template upper<Deeper>(*root, half, out);
        if constexpr (wide_unit::applies)
            if (Deeper || half >= 8)
                return wide_unit::template upper<Deeper>(in, half, out);
        unit::template upper<Deeper>(in, half, out);
    }

    template <bool Deeper>
    static HWY_INLINE void lower(const channel_rows<K>* root, const row* in, size_t half,
                                 const row* sums, const row& origin, const outputs<K> out) {
        if constexpr (wide_unit::applies && Deeper)
            if (root && root->quarters_adjoin())
                return wide_unit::template lower<Deeper>(*root, half, sums, K::identity(), out);
        if (root)
            return unit::template lower<Deeper>(*root, half, sums, typename K::no_copies(), out);
        if constexpr (wide_unit::applies)
            if (Deeper || half >= 8)
                return wide_unit::template lower<Deeper>(in, half, sums, origin, out);
        unit::template lower<Deeper>(in, half, sums, copier(origin), out);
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
        row parity = K::same(K::zero());
        row& state = saved[0] = parity; // the precoder's register
        const float* ahead = group.upcoming.data();
        const float* const ahead_end = ahead + group.upcoming.size();
        const size_t lines_a_step =
            group.upcoming.size() / line_floats / group.program.steps.size() + 1;
        for (const step& now : group.program.steps) {
            for (size_t i = 0; i < lines_a_step && ahead < ahead_end; i++, ahead += line_floats)
                __builtin_prefetch(ahead, 0, 2);
            const size_t size = size_t(1) << now.level, half = size / 2;
            const bool root = size == at.n;
            row* const in = messages + first_row(now.level);
            const outputs<K> out{messages + first_row(now.level - 1),
                                 messages + first_row(now.level - 2)};
            row *const sums = all_sums + now.sums, *const left = all_sums + now.left;
            switch (now.what) {
            case action::spread:
                for (size_t i = 0; i < size; i++)
                    in[i] = channel[i];
                break;
            case action::upper:
                upper<false>(root ? &channel : nullptr, in, half, out);
                break;
            case action::upper_upper:
                upper<true>(root ? &channel : nullptr, in, half, out);
                break;
            case action::lower:
                lower<false>(root ? &channel : nullptr, in, half, left,
                             saved[now.level] = list.origin, out);
                break;
            case action::lower_upper:
                lower<true>(root ? &channel : nullptr, in, half, left,
                            saved[now.level] = list.origin, out);
                break;
            case action::skip_upper:
                root ? unit::skip_upper(channel, half, list, out.half)
                     : unit::skip_upper(in, half, list, out.half);
                break;
            case action::combine: {
                const copier follow(list.origin);
                sums_of::combine(sums, half, left, follow);
                list.origin = follow(saved[now.level]);
                break;
            }
            case action::repeat:
                sums_of::repeat(sums, half);
                break;
            case action::frozen:
            case action::parity_impose:
                leaf::imposed(list, in, size, sums_of::odd(parity), sums);
                parity = K::same(K::zero());
                break;
            case action::repetition:
                leaf::repetition(list, in, size, now.forks_for(K::list_size), sums);
                break;
            case action::parity_check:
                leaf::template weakest_bits<true>(list, in, size, now.forks_for(K::list_size),
                                                  now.sorted, sums);
                break;
            case action::unconstrained:
                leaf::template weakest_bits<false>(list, in, size, now.forks_for(K::list_size),
                                                   now.sorted, sums);
                break;
            case action::symbol:
                leaf::symbol(list, in, size, now.forks_for(K::list_size), tables + now.table,
                             now.count, messages + at.costs, sums);
                break;
            case action::parity_gather:
                parity = copier(saved[now.level])(parity);
                for (size_t r = 0; r < now.count; r++)
                    parity = K::each([&](unsigned p) {
                        const V mask = K::bytes_from(tables[now.table + r]);
                        return hn::Xor(parity[p], hn::And(left[r][p], mask));
                    });
                break;
            case action::enter_coset:
                leaf::enter_coset(coset_tables::at(tables + now.table), state, in);
                break;
            case action::leave_coset:
                state = copier(list.origin)(state);
                leaf::leave_coset(coset_tables::at(tables + now.table), state, *sums);
                break;
            case action::carry_register:
                state = copier(list.origin)(state);
                break;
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
engine one_path_engine();                    // in one_path/

template <class T>
constexpr kernel_set kernels_for() {
    // Narrow and one-frame engines for the other precisions would double the time to build.
    constexpr size_t narrow = sizeof(T) == 1 ? 16 : vector_bytes;
    return {sizeof(T),
            &frame_quantiser<T>::run,
            engines_for<T, vector_bytes>(),
            engines_for<T, narrow>(),
            sizeof(T) == 1 ? &one_frame_engine : nullptr,
            sizeof(T) == 4 ? &one_path_engine : nullptr};
}

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
