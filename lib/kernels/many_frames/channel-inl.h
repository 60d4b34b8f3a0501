// SPDX-License-Identifier: GPL-3.0-or-later
// The root of the tree. All paths of a frame share its channel values, so they are stored once.
#if defined(SDPOLAR_MANY_FRAMES_CHANNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_CHANNEL_INL_H
#undef SDPOLAR_MANY_FRAMES_CHANNEL_INL_H
#else
#define SDPOLAR_MANY_FRAMES_CHANNEL_INL_H
#endif

#include "kernels/arithmetic-inl.h"
#include "decoder/channel_map.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// Vector r holds, in the slots of each frame, that frame's values from r * width on.
template <class K>
class channel_rows {
    SDPOLAR_USING_LANES(K);
    using T = typename K::value;

public:
    static size_t vectors(const channel_map& map) { return map.stride / K::width; }

    /// Transposes `K::frames` quantised frames into `storage`.
    channel_rows(const channel_map& map, const uint8_t* quantised, V* storage)
        : d_rows(storage), d_sources(map.sources.data()), d_quarters_adjoin(map.quarters_adjoin) {
        constexpr unsigned count = 16 / K::frame_bytes; // frames in a block
        const typename K::template As<hwy::UnsignedFromSize<HWY_MIN(K::frame_bytes, 8)>> d;
        const size_t stride = map.stride * sizeof(T);
        for (size_t offset = 0; offset < stride; offset += 16) {
            hn::Vec<decltype(d)> now[count];
#pragma GCC unroll 16
            for (unsigned i = 0; i < count; i++)
                now[i] =
                    hn::BitCast(d, load_blocks(typename K::Bytes(), quantised + i * stride + offset,
                                               count * stride));
            transpose(d, now);
#pragma GCC unroll 16
            for (unsigned i = 0; i < count; i++)
                *storage++ = hn::BitCast(typename K::D(), now[i]);
        }
    }

    /// The message of every path at a position of x.
    HWY_INLINE row operator[](size_t position) const {
        const size_t source = d_sources[position];
        if constexpr (K::width == 1)
            return K::same(d_rows[source]);
        else
            return K::same(K::shuffle(d_rows[source / K::width], pick(source % K::width)));
    }

    HWY_INLINE bool quarters_adjoin() const {
        return K::width >= 4 && d_quarters_adjoin;
    }

    /// If they adjoin: a position of the first quarter of x and its matches in the other three, in
    /// each frame's first four slots.
    HWY_INLINE V adjoining(size_t position) const {
        const size_t source = d_sources[position];
        const V values = d_rows[source / K::width];
        if constexpr (K::width <= 4)
            return values;
        else
            return K::shuffle(values,
                              hn::Xor(K::template indices<15, 0>(),
                                      K::bytes_from(labels[source % K::width * sizeof(T)])));
    }

    /// The same four, each given to every path.
    HWY_INLINE void spread_adjoining(size_t position, row* four) const {
        const size_t source = d_sources[position];
        const V values = d_rows[source / K::width];
        const size_t slot = K::width > 4 ? source % K::width : 0;
#pragma GCC unroll 4
        for (unsigned j = 0; j < 4; j++)
            four[j] = K::same(K::shuffle(values, pick(slot + j / 2 + j % 2 * 2)));
    }

    /// Gives each of those four to every path.
    static HWY_INLINE void spread(V adjoined, row* four) {
        four[0] = K::same(K::template from_slot<0>(adjoined));
        four[1] = K::same(K::template from_slot<2 % K::width>(adjoined));
        four[2] = K::same(K::template from_slot<1 % K::width>(adjoined));
        four[3] = K::same(K::template from_slot<3 % K::width>(adjoined));
    }

    /// The messages at a position of the first quarter, and at its match in the other three.
    HWY_INLINE void quarters(size_t position, size_t quarter, row* four) const {
#pragma GCC unroll 4
        for (unsigned j = 0; j < 4; j++)
            four[j] = (*this)[position + j * quarter];
    }

private:
    /// The shuffle that gives a slot's value to all of its frame.
    static HWY_INLINE V pick(size_t slot) {
        alignas(64) static constexpr auto table = [] {
            std::array<std::array<uint8_t, K::bytes_wide>, K::width> made{};
            for (unsigned from = 0; from < K::width; from++)
                for (unsigned i = 0; i < K::bytes_wide; i++)
                    made[from][i] = i % 16 - i % K::frame_bytes + from * sizeof(T) + i % sizeof(T);
            return made;
        }();
        return hn::BitCast(typename K::D(), hn::Load(typename K::Bytes(), table[slot].data()));
    }

    template <class D>
    static HWY_INLINE hn::Vec<D> load_blocks(D d, const uint8_t* first, size_t stride) {
        constexpr size_t count = hn::MaxLanes(D()) / 16;
        if constexpr (count == 1) {
            return hn::LoadU(d, first);
        } else {
            const hn::Half<D> half;
            return hn::Combine(d, load_blocks(half, first + count / 2 * stride, stride),
                               load_blocks(half, first, stride));
        }
    }

    const V* d_rows;
    const uint16_t* d_sources;
    bool d_quarters_adjoin;
};

/// The same, if its quarters adjoin.
template <class K>
struct adjoining_rows {
    const channel_rows<K> rows;

    /// processing_unit::upper<true>. One f makes both of the first level's messages.
    HWY_INLINE void upper(size_t quarter, typename K::row* half, typename K::row* deeper) const {
        using math = arithmetic<typename K::value, typename K::D>;
#pragma GCC unroll 2
        for (size_t i = 0; i < quarter; i++) {
            const typename K::V four = rows.adjoining(i);
            const typename K::V two = math::min_sum(four, K::template partner<1>(four));
            const typename K::V first = K::template from_slot<0>(two),
                                second = K::template from_slot<2>(two);
            half[i] = K::same(first);
            half[quarter + i] = K::same(second);
            deeper[i] = K::same(math::min_sum(first, second));
        }
    }

    HWY_INLINE void quarters(size_t position, size_t, typename K::row* four) const {
        rows.spread_adjoining(position, four);
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
