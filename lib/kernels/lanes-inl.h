// SPDX-License-Identifier: GPL-3.0-or-later
// The layout that every kernel shares: frames times paths in the lanes of a vector.
//
// A frame's paths lie side by side in one 128-bit block, the reach of a byte shuffle on every
// instruction set. A list too long for a block goes on in the same block of further vectors, its
// planes. No operation crosses blocks, so wider vectors only add frames and change no result.
//
// Bookkeeping (partial sums, labels, masks) is one byte for each path, repeated to fill its lane.
#if defined(SDPOLAR_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_LANES_INL_H
#undef SDPOLAR_LANES_INL_H
#else
#define SDPOLAR_LANES_INL_H
#endif

#include <hwy/highway.h>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr size_t vector_bytes = HWY_MAX_BYTES;

template <class T, unsigned L, size_t VectorBytes>
struct lanes {
    using value = T;
    using D = hn::FixedTag<hwy::MakeUnsigned<T>, VectorBytes / sizeof(T)>;
    using V = hn::Vec<D>;
    template <class Lane>
    using As = hn::Repartition<Lane, D>;
    using Bytes = As<uint8_t>;

    static constexpr size_t bytes_wide = VectorBytes;
    static constexpr unsigned list_size = L;
    static constexpr unsigned width = HWY_MIN(L, 16 / sizeof(T)); ///< paths of a frame in a vector
    static constexpr unsigned planes = L / width;
    static constexpr unsigned frame_bytes = width * sizeof(T);
    static constexpr unsigned frames = VectorBytes / frame_bytes;

    /// One value for each path of each frame.
    struct row {
        V plane[planes];
        HWY_INLINE V& operator[](unsigned p) { return plane[p]; }
        HWY_INLINE const V& operator[](unsigned p) const { return plane[p]; }
    };

    /// The row whose plane p is make(p).
    template <class F>
    static HWY_INLINE row each(F make) {
        row result;
#pragma GCC unroll 8
        for (unsigned p = 0; p < planes; p++)
            result[p] = make(p);
        return result;
    }

    static HWY_INLINE V zero() {
        return hn::Zero(D());
    }
    static HWY_INLINE V bytes(uint8_t byte) {
        return hn::BitCast(D(), hn::Set(Bytes(), byte));
    }
    static HWY_INLINE V bytes_from(uint32_t byte_four_times) {
        return hn::BitCast(D(), hn::Set(As<uint32_t>(), byte_four_times));
    }
    static HWY_INLINE V blocks(const uint8_t* sixteen) {
        return hn::BitCast(D(), hn::LoadDup128(Bytes(), sixteen));
    }
    static HWY_INLINE row same(V v) {
        return each([&](unsigned) { return v; });
    }

    /// A constant whose byte i of each block is ((i & Keep) ^ Flip).
    template <unsigned Keep, unsigned Flip>
    static HWY_INLINE V indices() {
        alignas(64) static constexpr auto table = [] {
            std::array<uint8_t, VectorBytes> made{};
            for (unsigned i = 0; i < VectorBytes; i++)
                made[i] = (i & 15 & Keep) ^ Flip;
            return made;
        }();
        return hn::BitCast(D(), hn::Load(Bytes(), table.data()));
    }

    /// All ones in the lanes whose slot has the bit `Bit`.
    template <unsigned Bit>
    static HWY_INLINE V slots_with() {
        alignas(64) static constexpr auto table = [] {
            std::array<uint8_t, VectorBytes> made{};
            for (unsigned i = 0; i < VectorBytes; i++)
                made[i] = i / sizeof(T) & Bit ? 0xFF : 0;
            return made;
        }();
        return hn::BitCast(D(), hn::Load(Bytes(), table.data()));
    }

    static HWY_INLINE V shuffle(V v, V index) {
        return hn::TableLookupBytes(v, index);
    }

    /// A linear map of each byte, from its values for the low and the high half.
    static HWY_INLINE V mapped(V v, const uint8_t* low, const uint8_t* high) {
        return hn::Xor(shuffle(blocks(low), hn::And(v, bytes(15))),
                       shuffle(blocks(high), hn::And(shift_right(v, 4), bytes(15))));
    }

    /// Bits that leave a byte may enter its neighbour.
    static HWY_INLINE V shift_left(V v, int bits) {
        return hn::BitCast(D(), hn::ShiftLeftSame(hn::BitCast(As<uint16_t>(), v), bits));
    }
    static HWY_INLINE V shift_right(V v, int bits) {
        return hn::BitCast(D(), hn::ShiftRightSame(hn::BitCast(As<uint16_t>(), v), bits));
    }

    /// Slot s of each frame takes the value in its slot s ^ Flip.
    template <unsigned Flip>
    static HWY_INLINE V partner(V v) {
        if constexpr (Flip == 0)
            return v;
        else
            return shuffle(v, indices<15, Flip * sizeof(T)>());
    }

    /// Every slot of each frame takes the value in its slot `Slot`.
    template <unsigned Slot>
    static HWY_INLINE V from_slot(V v) {
        if constexpr (width == 1)
            return v;
        else
            return shuffle(v, indices<~((width - 1) * sizeof(T)) & 15, Slot * sizeof(T)>());
    }

    /// An "origin" row says, for each byte, from which byte of its block it comes, plus 16 for each
    /// plane. This one leaves every path where it is.
    static HWY_INLINE row identity() {
        return each([](unsigned p) { return hn::Or(indices<15, 0>(), bytes(16 * p)); });
    }

    struct no_copies {
        HWY_INLINE const row& operator()(const row& from) const { return from; }
    };

    /// Copies paths as an origin row says. This is all that a path copy costs.
    class copier {
    public:
        HWY_INLINE explicit copier(const row& origin) {
            if constexpr (planes == 1) {
                d_index[0] = origin;
            } else {
                const As<int8_t> d;
                for (unsigned source = 0; source < planes; source++)
                    d_index[source] = each([&](unsigned p) {
                        // An index of 0xFF gives zero, for paths that come from another plane.
                        const auto index = hn::BitCast(d, hn::Xor(origin[p], bytes(16 * source)));
                        const auto other = hn::VecFromMask(d, hn::Gt(index, hn::Set(d, 15)));
                        return hn::BitCast(D(), hn::Or(index, other));
                    });
            }
        }

        HWY_INLINE row operator()(const row& from) const {
            if constexpr (L == 1)
                return from;
            else
                return each([&](unsigned p) {
                    V result = hn::TableLookupBytesOr0(from[0], d_index[0][p]);
                    for (unsigned source = 1; source < planes; source++)
                        result = hn::Or(result,
                                        hn::TableLookupBytesOr0(from[source], d_index[source][p]));
                    return result;
                });
        }

    private:
        row d_index[planes];
    };
};

/// Transposes the square in each block of `Count` vectors, by log2(Count) perfect shuffles.
template <class D, size_t Count>
HWY_INLINE void transpose(D d, hn::Vec<D> (&rows)[Count]) {
    hn::Vec<D> next[Count];
#pragma GCC unroll 4
    for (unsigned round = 1; round < Count; round *= 2) {
#pragma GCC unroll 8
        for (unsigned i = 0; i < Count / 2; i++) {
            next[2 * i] = hn::InterleaveLower(d, rows[i], rows[i + Count / 2]);
            next[2 * i + 1] = hn::InterleaveUpper(d, rows[i], rows[i + Count / 2]);
        }
#pragma GCC unroll 16
        for (unsigned i = 0; i < Count; i++)
            rows[i] = next[i];
    }
}

/// Calls use(i) for each i below a power of two. The end of a short loop is a mispredicted branch,
/// so the fastest layouts go through eight at a time.
template <class K, class F>
HWY_INLINE void in_eights(size_t count, F use) {
    if (sizeof(typename K::value) == 1 && count >= 8) {
        for (size_t start = 0; start < count; start += 8)
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++)
                use(start + i);
    } else {
        for (size_t i = 0; i < count; i++)
            use(i);
    }
}

/// Entry i is the byte make(i), four times over, for lanes::bytes_from.
template <size_t Count, class F>
constexpr std::array<uint32_t, Count> byte_table(F make) {
    std::array<uint32_t, Count> table{};
    for (unsigned i = 0; i < Count; i++)
        table[i] = uint8_t(make(i)) * 0x01010101u;
    return table;
}

inline constexpr auto single_bits = byte_table<8>([](unsigned i) { return 1 << i; });
inline constexpr auto labels = byte_table<256>([](unsigned i) { return i; });

/// Names the parts of a layout `K` inside a kernel.
#ifndef SDPOLAR_USING_LANES
#define SDPOLAR_USING_LANES(K)                                                                     \
    using V [[maybe_unused]] = typename K::V;                                                      \
    using row [[maybe_unused]] = typename K::row;                                                  \
    using copier [[maybe_unused]] = typename K::copier;                                            \
    using math [[maybe_unused]] = arithmetic<typename K::value, typename K::D>
#endif

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
