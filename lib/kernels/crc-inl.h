// SPDX-License-Identifier: GPL-3.0-or-later
// The CRC of every path at once, and the choice among them.
#if defined(SDPOLAR_CRC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_CRC_INL_H
#undef SDPOLAR_CRC_INL_H
#else
#define SDPOLAR_CRC_INL_H
#endif

#include "sorter-inl.h"
#include "decoder/engine.h"
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// The CRC of one path, whose rows are single bytes.
inline HWY_NOINLINE uint32_t syndrome_of(const uint8_t* path, const readout& output) {
    const hn::CappedTag<uint32_t, 8> d;
    constexpr size_t count = hn::MaxLanes(d);
    alignas(32) static constexpr uint32_t bits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    auto sum = hn::Zero(d);
    const uint32_t* columns = output.check_bits.data();
#pragma GCC unroll 4
    for (const uint32_t row : output.check_rows) {
        const auto byte =
            hn::BitCast(d, hn::Set(hn::Repartition<uint8_t, decltype(d)>(), path[row]));
#pragma GCC unroll 2
        for (size_t i = 0; i < 8; i += count, columns += count) {
            const auto set = hn::TestBit(byte, hn::Load(d, bits + i));
            sum = hn::Xor(sum, hn::IfThenElseZero(set, hn::LoadU(d, columns)));
        }
    }
    uint32_t parts[count], syndrome = output.check_offset;
    hn::StoreU(sum, d, parts);
    for (const uint32_t part : parts)
        syndrome ^= part;
    return syndrome;
}

template <class K>
struct crc_check {
    SDPOLAR_USING_LANES(K);

    /// Gives each frame its best accepted path, or else its best.
    static HWY_INLINE void choose(path_list<K> list, const row* bits, const frame_group& group) {
        list.sort();
        row syndrome[4];
        for (unsigned p = 0; p < K::planes; p++)
            syndromes(bits, p, group.output, syndrome);

        for (size_t frame = 0; frame < group.count; frame++) {
            const size_t first = frame * K::frame_bytes;
            const auto of_rank = [&](unsigned rank) {
                const size_t ranked = rank / K::width * K::bytes_wide + first +
                                      rank % K::width * sizeof(typename K::value);
                const uint8_t origin = read<uint8_t>(list.origin, ranked);
                const size_t path = origin / 16 * K::bytes_wide + first / 16 * 16 + origin % 16;
                uint32_t word = group.output.check_offset;
                for (unsigned byte = 0; byte < 4; byte++)
                    word ^= uint32_t(read<uint8_t>(syndrome[byte], path)) << 8 * byte;
                using U = typename math::U;
                const float metric =
                    math::total(read<U>(list.base.low, first), read<U>(list.base.high, first)) +
                    math::total(read<U>(list.metric, ranked), 0);
                return path_choice{reinterpret_cast<const uint8_t*>(bits) + path, metric, word,
                                   uint16_t(rank), accepts(group.rule, word)};
            };
            path_choice& choice = group.choices[frame];
            for (unsigned rank = 0; rank < group.program.final_paths; rank++) {
                const path_choice next = of_rank(rank);
                if (rank == 0 || next.accepted)
                    choice = next;
                if (next.accepted)
                    break;
            }
        }
    }

private:
    template <class U, class Vectors>
    static HWY_INLINE U read(const Vectors& vectors, size_t offset) {
        U lane;
        std::memcpy(&lane, reinterpret_cast<const uint8_t*>(&vectors) + offset, sizeof(U));
        return lane;
    }

    /// The CRC is linear, so each half-byte adds a share that a shuffle looks up.
    static HWY_INLINE void syndromes(const row* bits, unsigned plane, const readout& output,
                                     row* syndrome) {
        const typename K::template As<uint16_t> d;
        const V nibble = K::bytes(15);
        V sum[4] = {K::zero(), K::zero(), K::zero(), K::zero()};
        for (size_t i = 0; i < output.check_rows.size(); i++) {
            const V byte = bits[output.check_rows[i]][plane];
            const V shifted = hn::BitCast(typename K::D(), hn::ShiftRight<4>(hn::BitCast(d, byte)));
            const V low = hn::And(byte, nibble), high = hn::And(shifted, nibble);
#pragma GCC unroll 4
            for (unsigned j = 0; j < 4; j++) {
                const auto& table = output.check_tables[i].sums[j];
                sum[j] = hn::Xor3(sum[j], K::shuffle(K::blocks(table[0]), low),
                                  K::shuffle(K::blocks(table[1]), high));
            }
        }
        for (unsigned j = 0; j < 4; j++)
            syndrome[j][plane] = sum[j];
    }
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
