// SPDX-License-Identifier: GPL-3.0-or-later
// A few frames' paths fill one block. Their B-TRANS stages put further positions in the rest.
#if defined(SDPOLAR_MANY_FRAMES_POSITION_PARALLEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_MANY_FRAMES_POSITION_PARALLEL_INL_H
#undef SDPOLAR_MANY_FRAMES_POSITION_PARALLEL_INL_H
#else
#define SDPOLAR_MANY_FRAMES_POSITION_PARALLEL_INL_H
#endif

#include "channel-inl.h"
#include "kernels/processing_unit-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <class K>
struct position_parallel_unit {
    using wide = lanes<typename K::value, K::list_size, vector_bytes>;
    using unit = processing_unit<wide>;
    SDPOLAR_USING_LANES(wide);
    static constexpr size_t positions = vector_bytes / K::bytes_wide;
    static constexpr bool applies = positions > 1 && K::planes == 1;

    template <bool Deeper, class In>
    static HWY_INLINE void upper(const In in, size_t half, const outputs<K> out) {
        unit::template upper<Deeper>(widened(in), half / positions, widened(out));
    }

    template <bool Deeper, class In>
    static HWY_INLINE void lower(const In in, size_t half, const typename K::row* sums,
                                 const typename K::row& origin, const outputs<K> out) {
        const copier follow(everywhere(origin));
        const size_t count = (Deeper ? half / 2 : half) / positions;
        for (size_t start = 0; start < count; start += 8 / positions) {
            const row bits[2] = {everywhere(sums[start * positions / 8]),
                                 everywhere(sums[((Deeper ? count : 0) + start) * positions / 8])};
#pragma GCC unroll 4
            for (size_t i = 0; i < 8 / positions; i++) {
                const auto g = [&](const row& first, const row& second, int part) {
                    const V a = follow(first)[0], b = follow(second)[0];
                    return row{hn::IfThenElse(hn::TestBit(bits[part][0], bit_of(i)),
                                              math::subtract(b, a), math::add(b, a))};
                };
                unit::template apply<Deeper>(widened(in), start + i, count, widened(out), g);
            }
        }
    }

private:
    /// The channel, when its quarters adjoin.
    struct wide_channel {
        const channel_rows<K> narrow;

        HWY_INLINE void quarters(size_t index, size_t, row* four) const {
            channel_rows<wide>::spread(gather(typename wide::D(), index * positions), four);
        }

        template <class D>
        HWY_INLINE hn::Vec<D> gather(D d, size_t first) const {
            constexpr size_t count = hn::MaxLanes(D()) / hn::MaxLanes(typename K::D());
            if constexpr (count == 1)
                return narrow.adjoining(first);
            else
                return hn::Combine(d, gather(hn::Half<D>(), first + count / 2),
                                   gather(hn::Half<D>(), first));
        }
    };

    static HWY_INLINE wide_channel widened(const channel_rows<K>& in) {
        return {in};
    }
    static HWY_INLINE const row* widened(const typename K::row* in) {
        return reinterpret_cast<const row*>(in);
    }
    static HWY_INLINE outputs<wide> widened(const outputs<K>& out) {
        return {reinterpret_cast<row*>(out.half), reinterpret_cast<row*>(out.quarter)};
    }

    static HWY_INLINE row everywhere(const typename K::row& block) {
        return {wide::blocks(reinterpret_cast<const uint8_t*>(&block))};
    }

    /// The bit of the partial sums that belongs to each block of vector `index` of eight positions.
    static HWY_INLINE V bit_of(size_t index) {
        alignas(64) static constexpr auto table = [] {
            std::array<uint8_t, 128> made{};
            for (unsigned i = 0; i < 128; i++)
                made[i] = 1 << i / 16;
            return made;
        }();
        return hn::BitCast(typename wide::D(),
                           hn::Load(typename wide::Bytes(), &table[index * vector_bytes]));
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
