// SPDX-License-Identifier: GPL-3.0-or-later
// The S-COMBS stages: what each codeword of a symbol costs each path.
#if defined(SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H
#undef SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H
#else
#define SDPOLAR_MANY_FRAMES_SYMBOL_METRICS_INL_H
#endif

#include "cheapest-inl.h"
#include "decoder/schedule.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <class K>
struct symbol_metrics {
    SDPOLAR_USING_LANES(K);

    /// Offers the cost of each of `codewords`. Returns how many entries that made.
    static HWY_INLINE size_t offer(const row* messages, size_t size, const uint8_t* codewords,
                                   size_t count, cheapest<K>& choices) {
        // Known codewords need half the sums, and no look-up.
        if constexpr (sizeof(typename K::value) == 1)
            if (is_hamming(codewords, count)) {
                symbol_metrics costs(messages, 8);
                constexpr size_t entries = K::list_size <= max_list_for_pairs ? 8 : 16;
#pragma GCC unroll 16
                for (size_t i = 0; i < entries; i++)
                    if constexpr (entries == 8)
                        choices.offer_better(i, costs.of(hamming_codewords[i]), i + 8,
                                             costs.of(hamming_codewords[i + 8]));
                    else
                        choices.offer(i, costs.of(hamming_codewords[i]));
                return entries;
            }
        symbol_metrics costs(messages, size);
#pragma GCC unroll 2
        for (size_t i = 0; i < count; i++)
            choices.offer(i, costs.of(codewords[i]));
        return count;
    }

private:
    /// The paper's recursive channel combination: bits to pairs, and pairs to halves.
    HWY_INLINE symbol_metrics(const row* messages, size_t size) {
#pragma GCC unroll 2
        for (unsigned half = 0; half < 2; half++)
#pragma GCC unroll 2
            for (unsigned p = 0; p < K::planes; p++) {
                V bit[4][2], pair[2][4];
#pragma GCC unroll 4
                for (unsigned i = 0; i < 4; i++) {
                    const V message = 4 * half + i < size ? messages[4 * half + i][p] : K::zero();
                    bit[i][0] = math::cost_of_zero(message);
                    bit[i][1] = math::cost_of_one(message);
                }
#pragma GCC unroll 8
                for (unsigned i = 0; i < 8; i++)
                    pair[i / 4][i % 4] =
                        math::plus(bit[i / 4 * 2][i & 1], bit[i / 4 * 2 + 1][i >> 1 & 1]);
#pragma GCC unroll 16
                for (unsigned i = 0; i < 16; i++)
                    d_halves[half][i][p] = math::plus(pair[0][i % 4], pair[1][i / 4]);
            }
    }

    HWY_INLINE row of(uint8_t codeword) const {
        const row &low = d_halves[0][codeword & 15], &high = d_halves[1][codeword >> 4];
        return K::each([&](unsigned p) { return math::plus(low[p], high[p]); });
    }

    row d_halves[2][16];
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
