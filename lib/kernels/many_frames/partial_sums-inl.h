// SPDX-License-Identifier: GPL-3.0-or-later
// Partial sums: the codeword of each finished node, eight positions to a row.
#if defined(SDPOLAR_MANY_FRAMES_PARTIAL_SUMS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_PARTIAL_SUMS_INL_H
#undef SDPOLAR_MANY_FRAMES_PARTIAL_SUMS_INL_H
#else
#define SDPOLAR_MANY_FRAMES_PARTIAL_SUMS_INL_H
#endif

#include "kernels/arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <class K>
struct partial_sums {
    SDPOLAR_USING_LANES(K);

    static HWY_INLINE size_t rows(size_t size) { return (size + 7) / 8; }

    static HWY_INLINE row exclusive_or(const row& a, const row& b) {
        return K::each([&](unsigned p) { return hn::Xor(a[p], b[p]); });
    }

    /// Makes every position of a node the same bit, given as all ones or zero.
    static HWY_INLINE void fill(row* sums, size_t size, const row& bit) {
        const V mask = K::bytes(size < 8 ? (1 << size) - 1 : 0xFF);
        for (size_t r = 0; r < rows(size); r++)
            sums[r] = K::each([&](unsigned p) { return hn::And(bit[p], mask); });
    }

    /// (left ^ right, right). `follow` carries out the path copies that the right half decided.
    static HWY_INLINE void combine(row* sums, size_t half, const row* left, const copier& follow) {
        if (half < 8)
            sums[0] = exclusive_or(follow(left[0]), doubled(sums[0], half));
        const row* const right = sums + half / 8;
        in_eights<K>(half / 8,
                     [&](size_t r) { sums[r] = exclusive_or(follow(sums[r]), right[r]); });
    }

    /// (right, right)
    static HWY_INLINE void repeat(row* sums, size_t half) {
        if (half < 8)
            sums[0] = doubled(sums[0], half);
        for (size_t r = 0; r < half / 8; r++) {
            sums[r] = sums[half / 8 + r];
            HWY_FENCE; // a call to memmove would cost more than these few rows
        }
    }

    /// The polar transform between rows. What is left inside each byte is done by table.
    static HWY_INLINE void transform(row* sums, size_t count) {
        size_t half = 1;
        for (; 4 * half <= count; half *= 4)
            for (size_t start = 0; start < count; start += 4 * half)
                for (row* at = sums + start; at < sums + start + half; at++) {
                    const row b = exclusive_or(at[half], at[3 * half]);
                    at[0] = exclusive_or(exclusive_or(at[0], at[2 * half]), b);
                    at[half] = b;
                    at[2 * half] = exclusive_or(at[2 * half], at[3 * half]);
                }
        if (half < count)
            for (size_t r = 0; r < half; r++)
                sums[r] = exclusive_or(sums[r], sums[half + r]);
    }

    /// All ones where a path's byte has an odd number of ones.
    static HWY_INLINE row odd(const row& bits) {
        alignas(16) static constexpr uint8_t parity[16] = {0,   255, 255, 0,   255, 0,   0,   255,
                                                           255, 0,   0,   255, 0,   255, 255, 0};
        return K::each([&](unsigned p) {
            const V folded = hn::Xor(bits[p], K::shift_right(bits[p], 4));
            return K::shuffle(K::blocks(parity), hn::And(folded, K::bytes(15)));
        });
    }

private:
    /// The low `half` bits of each byte, twice over. No bit leaves its byte.
    static HWY_INLINE row doubled(const row& bits, size_t half) {
        return K::each([&](unsigned p) { return hn::Or(bits[p], K::shift_left(bits[p], half)); });
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
