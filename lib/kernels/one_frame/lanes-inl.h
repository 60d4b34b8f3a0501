// SPDX-License-Identifier: GPL-3.0-or-later
// The layout for a single frame: positions times paths in the lanes, eight bits each.
//
// It is the shared layout with a position in the place of each frame, so the same sorter
// and path copies serve it. What belongs to a path, such as its metric, stands at every position.
// A node that is shorter than a vector is repeated to fill it. A partial sum is a lane's top bit.
#if defined(SDPOLAR_ONE_FRAME_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_FRAME_LANES_INL_H
#undef SDPOLAR_ONE_FRAME_LANES_INL_H
#else
#define SDPOLAR_ONE_FRAME_LANES_INL_H
#endif

#include "kernels/processing_unit-inl.h"
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Most nodes are too short for more.
inline constexpr size_t one_frame_bytes = HWY_MIN(vector_bytes, 32);

template <unsigned L>
struct one_frame_lanes : lanes<int8_t, L, one_frame_bytes> {
    using K = lanes<int8_t, L, one_frame_bytes>;
    using V = typename K::V;
    static constexpr typename K::D d{};
    static constexpr size_t positions = one_frame_bytes / L; ///< in a vector
    static constexpr int vector_level = std::countr_zero(positions);

    /// `frame_totals`, outside the vector registers.
    struct total {
        uint32_t sum;

        HWY_INLINE void clear() { sum = 0; }
        HWY_INLINE void add(V more) { sum += hn::GetLane(more); }
        /// Only the high digit saturates.
        HWY_INLINE float value() const { return sum % 256 + 256 * HWY_MIN(sum / 256, 255); }
    };
    using list = path_list<K, total>;

    /// The vector whose lane i is make(i, level), for a level whose node fits a vector, or up to 3.
    template <class F>
    static HWY_INLINE V constant(F, int level = 0) {
        alignas(64) static constexpr auto table = [] {
            std::array<uint8_t, HWY_MAX(vector_level + 1, 4) * one_frame_bytes> made{};
            for (unsigned i = 0; i < made.size(); i++)
                made[i] = F()(i % one_frame_bytes, i / one_frame_bytes);
            return made;
        }();
        return hn::Load(d, &table[level * one_frame_bytes]);
    }

    /// Each lane's position in its node.
    static HWY_INLINE V position(int level) {
        return constant([](unsigned i, unsigned at) { return i / L % (1 << at); }, level);
    }

    /// All ones in the left half of each copy.
    static HWY_INLINE V left_half(int level) {
        return constant([](unsigned i, unsigned at) { return 2 * (i / L) >> at & 1 ? 0 : 0xFF; },
                        level);
    }

    /// Zero outside the first copy of a node in each run of `Bytes` lanes.
    template <size_t Bytes>
    static HWY_INLINE V first_copy(V v, int level) {
        constexpr auto mask = [](unsigned i, unsigned at) {
            return i % Bytes / L >> at ? 0 : 0xFF;
        };
        return hn::And(v, constant(mask, level));
    }

    /// Carries out path copies.
    static HWY_INLINE V follow(V v, const typename K::row& origin) {
        return L == 1 ? v : K::shuffle(v, origin[0]);
    }

    /// Gives each of the next `positions` bytes to every path. It reads at least sixteen.
    static HWY_INLINE V spread(const uint8_t* bytes) {
        if constexpr (L == 1)
            return hn::LoadU(d, bytes);
        else
            return K::shuffle(K::blocks(bytes),
                              constant([](unsigned i, unsigned) { return i / L; }));
    }

    /// Fills a vector with copies of the `Count` bytes at `from`.
    template <size_t Count>
    static HWY_INLINE V repeated(const uint8_t* from) {
        if constexpr (Count == 16) {
            return K::blocks(from);
        } else {
            hwy::UnsignedFromSize<Count> word;
            std::memcpy(&word, from, Count);
            return hn::BitCast(d, hn::Set(typename K::template As<decltype(word)>(), word));
        }
    }

    /// Lane i takes lane i ^ Flip.
    template <size_t Flip>
    static HWY_INLINE V swapped(V v) {
        if constexpr (Flip == 16)
            return hn::SwapAdjacentBlocks(v);
        else
            return K::template partner<Flip>(v);
    }

    /// For each path, `join` of its values in a run of `Bytes` lanes. They lie `Apart`.
    template <size_t Bytes, size_t Apart = L, class F>
    static HWY_INLINE V across(V v, F join) {
        if constexpr (Bytes <= Apart) {
            return v;
        } else {
            v = across<Bytes / 2, Apart>(v, join);
            return join(v, swapped<Bytes / 2>(v));
        }
    }
};

/// Lengths that stand for any node of over four vectors, and for such a one that is the channel.
inline constexpr size_t one_path_node = 1 << 20, root_node = 2 * one_path_node;

/// A node's messages, `Bytes` long. 16 stands for shorter ones too.
template <unsigned L, size_t Bytes>
struct one_frame_node {
    using N = one_frame_lanes<L>;
    SDPOLAR_USING_LANES(N);
    static constexpr bool fits = Bytes <= one_frame_bytes, is_long = Bytes >= one_path_node;
    static constexpr size_t reach = HWY_MIN(Bytes, one_frame_bytes); ///< the lanes that may differ
    static constexpr size_t registers = fits || is_long ? 1 : Bytes / one_frame_bytes;
    static constexpr size_t group_bytes = rebase_interval * L;

    V* stored;
    V only; ///< the same, if they fit a vector
    int level;

    HWY_INLINE size_t vectors() const {
        return is_long ? size_t(1) << (level - N::vector_level) : registers;
    }
    HWY_INLINE V operator[](size_t i) const { return fits ? only : stored[i]; }
    HWY_INLINE size_t groups() const {
        return Bytes <= group_bytes ? 1 : ((size_t(1) << level) + 7) / 8;
    }

    /// What a codeword of all `Bit` costs each path in a group: eight positions, or all there are.
    template <bool Bit>
    HWY_INLINE V cost_of(size_t group) const {
        const auto cost = [](V v) { return Bit ? math::cost_of_one(v) : math::cost_of_zero(v); };
        constexpr size_t run = HWY_MIN(group_bytes, reach);
        V total;
        if constexpr (group_bytes < reach) {
            const auto* const bytes = reinterpret_cast<const uint8_t*>(stored);
            total = cost(N::template repeated<group_bytes>(bytes + group * group_bytes));
        } else {
            constexpr size_t count = HWY_MIN(group_bytes, Bytes) / reach;
            total = cost((*this)[group * count]);
#pragma GCC unroll 4
            for (size_t i = 1; i < count; i++)
                total = math::plus(total, cost(stored[group * count + i]));
        }
        if constexpr (Bytes == 16)
            total = N::template first_copy<run>(total, level);
        return N::template across<run>(total, [](V a, V b) { return math::plus(a, b); });
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
