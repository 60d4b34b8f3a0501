// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a schedule on one frame with a long list. No path is ever copied: a step reads each path's
// messages and partial sums from the place that its origin names.
#if defined(SDPOLAR_ONE_PATH_ENGINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_ENGINE_INL_H
#undef SDPOLAR_ONE_PATH_ENGINE_INL_H
#else
#define SDPOLAR_ONE_PATH_ENGINE_INL_H
#endif

#include "kernels/crc-inl.h"
#include "leaves-inl.h"
#include "steps-inl.h"
#include "decoder/workspace.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE::one_path {

template <class T>
class walk {
public:
    /// For the chosen path alone. The list's memory is borrowed only if a frame climbs this far.
    static size_t scratch_bytes(const channel_map& map) { return map.sources.size() / 8 + 8; }

    static void decode(const frame_group& group) {
        arena needs{nullptr};
        (void)walk(group, needs);
        const workspace borrowed(needs.used);
        arena memory{borrowed.data()};
        walk(group, memory).run(group);
    }

private:
    /// Metrics are floats in any precision. From 2^23 on, the next float is the next integer, so
    /// the pool's search for a threshold wastes no time between two of them.
    static constexpr float first_metric = std::is_integral_v<T> ? 0x1p23f : 0;

    /// Few paths outlive the left half of a node this large. Making their messages a second time
    /// costs less than storing everyone's.
    static constexpr size_t least_remade = 256;

    /// What the walk holds for the nodes of one size.
    struct level {
        messages<T> in;
        size_t words;         ///< of one path's codeword
        int32_t *sums, *left; ///< the codewords of the last node, and of its left neighbour
        int32_t* left_origin; ///< the list's origin after this node's left half
        size_t left_count;
        std::optional<action> unsaved = {}; ///< the step that made `in`, if it did not keep them
    };

    HWY_NOINLINE walk(const frame_group& group, arena& memory)
        : d_list(group.program.list_size, memory, group.meter), d_meter(group.meter) {
        const size_t n = group.channel.sources.size(), paths = group.program.list_size;
        for (size_t size = 1; size <= n; size *= 2) {
            const size_t words = (size + 31) / 32,
                         stride = size == n ? 0 : std::max<size_t>(size, 8);
            d_levels[std::countr_zero(size)] = {
                {memory.claim<T>(stride ? paths * stride : n), size, stride},
                words,
                memory.claim(paths * words),
                memory.claim(paths * words),
                memory.claim(paths),
                0};
        }
        for (int32_t** row : {&d_register, &d_parity, &d_spare})
            *row = memory.claim(paths);
        d_against = memory.claim<T>(paths * skip<T>::width);
    }

    void run(const frame_group& group) {
        const level& root = d_levels[std::countr_zero(group.channel.sources.size())];
        const auto* const quantised = reinterpret_cast<const T*>(group.quantised);
        T* next = root.in.values;
#pragma GCC unroll 4
        for (const uint16_t source : group.channel.sources)
            *next++ = quantised[source];
        d_list.metrics()[0] = std::bit_cast<int32_t>(first_metric);
        std::fill_n(d_register, group.program.list_size, 0);
        std::fill_n(d_parity, group.program.list_size, 0);
        for (const step& now : group.program.steps)
            take(now, group.program.tables.data() + now.table);
        *group.choices = choose(root, group);
    }

    void take(const step& now, const uint32_t* table) {
        level& it = d_levels[now.level];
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
            d_list.imposed(it.in, nullptr);
            std::fill_n(it.sums, d_list.count() * it.words, 0);
            break;
        case action::repetition:
            d_list.repetition(it.in, now.forks > 0, it.words > 1 ? d_spare : it.sums);
            for (size_t p = 0; p < d_list.count() && it.words > 1; p++)
                std::fill_n(it.sums + p * it.words, it.words, d_spare[p]);
            break;
        case action::parity_check:
        case action::unconstrained:
            return d_list.weakest_bits(it.in, now.what == action::parity_check, it.sums);
        case action::symbol:
            return d_list.symbol(it.in, table, now.count, now.forks + 1, it.sums);
        case action::parity_gather:
            return gather_parity(it, {table, now.count});
        case action::parity_impose:
            d_list.imposed(it.in, d_parity);
            for (size_t p = 0; p < d_list.count(); p++)
                it.sums[p] = std::exchange(d_parity[p], 0);
            break;
        case action::enter_coset:
            return enter_coset(it, coset_tables::at(table));
        case action::leave_coset:
            return leave_coset(it, coset_tables::at(table));
        case action::carry_register:
            return carry_register([](size_t, I state) { return state; });
        }
    }

    /// Runs a kernel of steps-inl.h whose loop has `count` turns, or `Least` if that is more.
    template <size_t Least, class Kernel>
    HWY_INLINE void apply(const Kernel& kernel, size_t count, size_t size) const {
        const auto run = count <= Least       ? &Kernel::template run<Least>
                         : count == 2 * Least ? &Kernel::template run<2 * Least>
                         : count == 4 * Least ? &Kernel::template run<4 * Least>
                                              : &Kernel::template run<0>;
        d_list.for_stretches(size, [&](size_t start, size_t end) { (kernel.*run)(start, end); });
    }

    template <bool Lower, bool Deeper>
    HWY_NOINLINE void descend(level& it) {
        level& child = (&it)[-1];
        if constexpr (Lower) {
            std::swap(it.left_origin, d_list.origin);
            std::swap(child.left, child.sums);
            it.left_count = d_list.count();
        }
        if (Lower && it.unsaved)
            *std::exchange(it.unsaved, {}) == action::lower ? remake<true>(it) : remake<false>(it);
        const bool keep = !Deeper || child.in.size < least_remade;
        if (!keep)
            child.unsaved = Lower ? action::lower : action::upper;
        const messages<T>& last = (&it)[Deeper ? -2 : -1].in;
        apply<8>(descent<T, Lower, Deeper>{it.in, child.in.values, last.values, it.left_origin,
                                           child.left, keep},
                 last.size, it.in.size);
    }

    /// Makes the messages of the paths that still have descendants after this node's left half.
    template <bool Lower>
    HWY_NOINLINE void remake(const level& it) {
        const level& parent = (&it)[1];
        const descent<T, Lower, false> kernel{parent.in, it.in.values, nullptr, parent.left_origin,
                                              it.left};
        int32_t* const made = d_spare;
        std::fill_n(made, d_list.list_size(), 0);
        for (const size_t p : std::span(it.left_origin, it.left_count))
            if (!std::exchange(made[p], 1)) {
                kernel.template run<0>(p, p + 1);
                d_meter.spend(it.in.size / 2);
            }
    }

    void skip_upper(const level& it) {
        const size_t half = it.in.size / 2, width = skip<T>::width;
        apply<8>(skip<T>{it.in, (&it)[-1].in.values, d_against}, half, it.in.size);
        d_list.imposed<T>({d_against, std::min(half, width), width}, nullptr);
    }

    /// (left ^ right, right)
    HWY_NOINLINE void combine(const level& it) {
        const level child = (&it)[-1];
        int32_t *const origin = d_list.origin, *const out = it.sums, *const both = it.left_origin;
        if (child.in.size >= 32)
            return apply<1>(
                combination{child.words, child.left, child.sums, it.left_origin, out, origin},
                child.words, it.in.size / 8);
        const uint32_t mask = d_list.list_size() - 1;
        // A short codeword rides with its origin, so that one gather serves both.
        for (size_t p = 0, paths = it.left_count; p < paths; p += lanes)
            store(hn::Or(load(both + p), hn::ShiftLeft<16>(load(child.left + p))), both + p);
        d_list.for_blocks(1, [&](size_t p) SDPOLAR_INLINE {
            const I found = gather(both, origin + p, mask), right = load(child.sums + p);
            store(hn::And(found, all(0xFFFF)), origin + p);
            store(hn::Xor3(high_half(found), right, hn::ShiftLeftSame(right, child.in.size)),
                  out + p);
        });
    }

    /// (right, right)
    HWY_NOINLINE void repeat(const level& it) {
        const level child = (&it)[-1];
        int32_t* const out = it.sums;
        const size_t count = child.words;
        if (child.in.size < 32)
            return d_list.for_blocks(1, [&](size_t p) {
                const I right = load(child.sums + p);
                store(hn::Or(right, hn::ShiftLeftSame(right, child.in.size)), out + p);
            });
        d_list.for_stretches(it.in.size / 8, [&](size_t start, size_t end) {
            for (size_t i = start * count; i < end * count; i++)
                out[i + (i & -count)] = out[i + (i & -count) + count] = child.sums[i];
        });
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

    static HWY_INLINE I mapped(const byte_map& map, I bytes) {
        using K = HWY_NAMESPACE::lanes<int32_t, 1, 4 * lanes>;
        return hn::BitCast(di, K::mapped(hn::BitCast(K::D(), bytes), map.low, map.high));
    }

    HWY_NOINLINE void enter_coset(const level& it, const coset_tables tables) {
        auto* const cosets = reinterpret_cast<uint8_t*>(d_spare);
        d_list.for_blocks(1, [&, states = d_register](size_t p) {
            const hn::Rebind<uint8_t, decltype(di)> d;
            hn::StoreU(hn::DemoteTo(d, mapped(tables.coset, load(states + p))), d, cosets + p);
        });
        const hn::ScalableTag<hwy::MakeUnsigned<T>> d;
        auto* const values = reinterpret_cast<hwy::MakeUnsigned<T>*>(it.in.values);
        for (size_t i = 0, end = 8 * d_list.count(); i < end; i += hn::MaxLanes(d))
            hn::Store(signed_sum<T>(d, hn::Zero(d), hn::Load(d, values + i), cosets, i), d,
                      values + i);
    }

    HWY_NOINLINE void leave_coset(const level& it, const coset_tables tables) {
        carry_register([&, sums = it.sums](size_t p, I state) SDPOLAR_INLINE {
            const I word = load(sums + p);
            store(hn::Xor(word, mapped(tables.coset, state)), sums + p);
            return hn::Xor(state, mapped(tables.input, word));
        });
    }

    /// Gives each path update(p, register), from its parent's register.
    template <class Update>
    HWY_INLINE void carry_register(Update update) {
        std::swap(d_register, d_spare);
        const int32_t *const before = d_spare, *const origin = d_list.origin;
        d_list.for_blocks(1, [&, mask = d_list.list_size() - 1, after = d_register](size_t p)
                                 SDPOLAR_INLINE {
                                     store(update(p, gather(before, origin + p, mask)), after + p);
                                 });
    }

    /// The best accepted path, or else the best. Among equals the first is the better.
    path_choice choose(const level& root, const frame_group& group) const {
        const size_t n = root.in.size;
        const std::span<const int32_t> metrics(d_list.metrics(), d_list.count());
        const auto read_out = [&](size_t path) {
            d_meter.spend(n / 4);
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
            rank += metrics[path] < metrics[best] + (path < best);
        return {group.scratch, std::bit_cast<float>(metrics[best]) - first_metric, read_out(best),
                rank, accepted};
    }

    path_list d_list;
    work_meter& d_meter;
    level d_levels[16];
    // For each path: the precoder's register, and a parity-check bit in the making.
    int32_t *d_register, *d_parity, *d_spare;
    T* d_against; ///< what speaks against a left half of zeros
};

} // namespace gr::sdpolar::HWY_NAMESPACE::one_path
HWY_AFTER_NAMESPACE();
#endif
