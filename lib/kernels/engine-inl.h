// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a schedule on one group of frames.
#if defined(SDPOLAR_ENGINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ENGINE_INL_H
#undef SDPOLAR_ENGINE_INL_H
#else
#define SDPOLAR_ENGINE_INL_H
#endif

#include "channel-inl.h"
#include "crc-inl.h"
#include "leaves-inl.h"
#include "quantiser-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <class K>
class tree_walk {
    SDPOLAR_USING_LANES(K);
    using unit = processing_unit<K>;
    using leaf = leaves<K>;
    using sums_of = partial_sums<K>;

    /// The scratch memory, in rows. A node of size s keeps its messages in rows s to 2 s.
    struct rows {
        explicit rows(const channel_map& map)
            : n(map.sources.size()), sums(n + 8), saved(sums + n / 8 + spare_sum_rows),
              costs(saved + 16), channel(costs + 256) {}
        size_t n, sums, saved, costs, channel;
    };

    static constexpr size_t line_floats = 64 / sizeof(float);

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
        const float* ahead = group.upcoming.data();
        const float* const ahead_end = ahead + group.upcoming.size();
        const size_t lines_a_step = group.upcoming.size() / line_floats / group.program.steps.size() + 1;
        for (const step& now : group.program.steps) {
            for (size_t i = 0; i < lines_a_step && ahead < ahead_end; i++, ahead += line_floats)
                __builtin_prefetch(ahead, 0, 2);
            const size_t size = size_t(1) << now.level, half = size / 2;
            const bool root = size == at.n;
            row *const in = messages + size, *const out = messages + half;
            row *const sums = all_sums + now.sums, *const left = all_sums + now.left;
            switch (now.what) {
            case action::spread:
                for (size_t i = 0; i < size; i++)
                    in[i] = channel[i];
                break;
            case action::upper:
                root ? unit::upper(channel, half, out) : unit::upper(in, half, out);
                break;
            case action::lower:
                saved[now.level] = list.origin;
                root ? unit::lower(channel, half, left, leaf::unmoved, out)
                     : unit::lower(in, half, left, copier(list.origin), out);
                break;
            case action::skip_upper:
                root ? unit::skip_upper(channel, half, list, out)
                     : unit::skip_upper(in, half, list, out);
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
                leaf::repetition(list, in, size, now.forks, sums);
                break;
            case action::parity_check:
                leaf::template weakest_bits<true>(list, in, size, now.forks, now.sorted, sums);
                break;
            case action::unconstrained:
                leaf::template weakest_bits<false>(list, in, size, now.forks, now.sorted, sums);
                break;
            case action::symbol:
                leaf::symbol(list, in, size, now.forks, tables + now.table, now.count,
                             messages + at.costs, sums);
                break;
            case action::parity_gather:
                parity = copier(saved[now.level])(parity);
                for (size_t r = 0; r < now.count; r++)
                    parity = K::each([&](unsigned p) {
                        const V mask = K::bytes_from(tables[now.table + r]);
                        return hn::Xor(parity[p], hn::And(left[r][p], mask));
                    });
                break;
            }
        }
        if (!group.output.systematic)
            sums_of::transform(all_sums, at.n / 8);
        crc_check<K>::choose(list, all_sums, group);
    }
};

template <class T, unsigned L>
constexpr engine engine_for() {
    using K = lanes<T, L>;
    return {K::frames, sizeof(typename K::row), &tree_walk<K>::scratch_bytes,
            &tree_walk<K>::decode};
}

template <class T>
constexpr kernel_set kernels_for() {
    return {sizeof(T),
            &frame_quantiser<T>::run,
            {engine_for<T, 1>(), engine_for<T, 2>(), engine_for<T, 4>(), engine_for<T, 8>(),
             engine_for<T, 16>(), engine_for<T, 32>()}};
}

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
