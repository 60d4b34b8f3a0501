// SPDX-License-Identifier: GPL-3.0-or-later
// The first pruning stage: each path's choices at a leaf in order, cheapest first.
#if defined(SDPOLAR_MANY_FRAMES_CHEAPEST_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_CHEAPEST_INL_H
#undef SDPOLAR_MANY_FRAMES_CHEAPEST_INL_H
#else
#define SDPOLAR_MANY_FRAMES_CHEAPEST_INL_H
#endif

#include "kernels/arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Draws from a table of costs in ascending order. The earlier entry wins a tie.
///
/// A cost and its label make one key of twice the width. No two are equal, so the next is just the
/// smallest above the last.
template <class K, class T = typename K::value>
class cheapest {
    SDPOLAR_USING_LANES(K);
    static constexpr typename K::D d{};
    static constexpr hn::RepartitionToWide<typename K::D> wide{};
    using key = hn::Vec<decltype(wide)>;
    static constexpr unsigned parts = 2 * K::planes;

public:
    /// `table` has two rows for each entry.
    HWY_INLINE explicit cheapest(row* table) : d_table(reinterpret_cast<key*>(table)) {
#pragma GCC unroll 8
        for (key& part : d_key)
            part = hn::BitCast(wide, math::worst());
    }

    HWY_INLINE void offer(size_t i, const row& cost) {
        enter(i, [&](unsigned j) { return key_of(i, cost, j); });
    }

    /// Entry i is only the better of two choices.
    HWY_INLINE void offer_better(size_t i, const row& cost, size_t other, const row& its_cost) {
        enter(i,
              [&](unsigned j) { return hn::Min(key_of(i, cost, j), key_of(other, its_cost, j)); });
    }

    HWY_INLINE void advance(size_t count) {
        key nearest[parts]; // the differences wrap around
#pragma GCC unroll 8
        for (key& part : nearest)
            part = hn::Zero(wide);
        in_eights<K>(count, [&](size_t i) {
#pragma GCC unroll 8
            for (unsigned j = 0; j < parts; j++)
                nearest[j] = hn::Max(nearest[j], hn::Sub(d_key[j], d_table[i * parts + j]));
        });
#pragma GCC unroll 8
        for (unsigned j = 0; j < parts; j++)
            d_key[j] = hn::Sub(d_key[j], nearest[j]);
    }

    HWY_INLINE row cost() const {
        return halves<true>();
    }
    HWY_INLINE row label() const {
        return halves<false>();
    }

private:
    static HWY_INLINE key key_of(size_t i, const row& cost, unsigned part) {
        const V label = K::bytes_from(labels[i]);
        return hn::BitCast(wide, part % 2 ? hn::InterleaveUpper(d, label, cost[part / 2])
                                          : hn::InterleaveLower(d, label, cost[part / 2]));
    }

    template <class F>
    HWY_INLINE void enter(size_t i, F make) {
#pragma GCC unroll 8
        for (unsigned j = 0; j < parts; j++) {
            key some = make(j);
            if constexpr (K::list_size > 1)
                d_table[i * parts + j] = some;
            d_key[j] = hn::Min(d_key[j], some);
        }
    }

    template <bool High>
    HWY_INLINE row halves() const {
        alignas(16) static constexpr auto apart = [] {
            std::array<uint8_t, 16> made{};
            for (unsigned i = 0; i < 16; i++)
                made[i] = (i % 8 / sizeof(T) * 2 + i / 8) * sizeof(T) + i % sizeof(T);
            return made;
        }();
        const typename K::template As<uint64_t> d64;
        const auto part = [&](unsigned j) {
            return hn::BitCast(d64, K::shuffle(hn::BitCast(d, d_key[j]), K::blocks(apart.data())));
        };
        return K::each([&](unsigned p) {
            return hn::BitCast(d, High ? hn::InterleaveUpper(d64, part(2 * p), part(2 * p + 1))
                                       : hn::InterleaveLower(d64, part(2 * p), part(2 * p + 1)));
        });
    }

    key* const d_table;
    key d_key[parts];
};

/// Few instruction sets can order keys of 64 bits, so this strikes each choice off the table.
template <class K>
class cheapest<K, float> {
    SDPOLAR_USING_LANES(K);

public:
    HWY_INLINE explicit cheapest(row* table)
        : d_table(table), d_cost(K::same(math::worst())), d_label(K::same(K::zero())) {}

    HWY_INLINE void offer(size_t i, const row& cost) {
        if constexpr (K::list_size > 1)
            d_table[i] = cost;
        const row lower = K::each([&](unsigned p) { return hn::Min(d_cost[p], cost[p]); });
        d_label = K::each([&](unsigned p) {
            return hn::IfThenElse(hn::Eq(lower[p], d_cost[p]), d_label[p],
                                  K::bytes_from(labels[i]));
        });
        d_cost = lower;
    }

    HWY_INLINE void advance(size_t count) {
        const row spent = d_label;
        *this = cheapest(d_table);
        for (size_t i = 0; i < count; i++)
            offer(i, K::each([&](unsigned p) {
                      return hn::IfThenElse(hn::Eq(spent[p], K::bytes_from(labels[i])),
                                            math::worst(), d_table[i][p]);
                  }));
    }

    HWY_INLINE row cost() const { return d_cost; }
    HWY_INLINE row label() const { return d_label; }

private:
    row* d_table;
    row d_cost, d_label;
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
