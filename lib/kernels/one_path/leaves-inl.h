// SPDX-License-Identifier: GPL-3.0-or-later
// The decisions of a long list. Each leaf offers its candidates to a pool, and takes the survivors.
#if defined(SDPOLAR_ONE_PATH_LEAVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_LEAVES_INL_H
#undef SDPOLAR_ONE_PATH_LEAVES_INL_H
#else
#define SDPOLAR_ONE_PATH_LEAVES_INL_H
#endif

#include "pool-inl.h"
#include "decoder/schedule.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

/// The messages of every path at one node. A node under eight positions is padded with zeros.
struct one_path_node_messages {
    float* values;
    size_t size;
    size_t stride; ///< 0 at the root, which all paths share

    HWY_INLINE float* operator[](size_t path) const { return values + path * stride; }
};

/// For each value of a byte, eight words with the sign bit set where the byte has a one.
alignas(32) inline constexpr auto sign_masks = [] {
    std::array<std::array<int32_t, 8>, 256> table{};
    for (unsigned bits = 0; bits < 256; bits++)
        for (unsigned j = 0; j < 8; j++)
            table[bits][j] = bits >> j & 1 ? INT32_MIN : 0;
    return table;
}();

/// A sum over positions, which adds in the same order on every instruction set.
struct eight_sums : one_path_lanes {
    F parts[8 / lanes];

    HWY_INLINE eight_sums() {
        for (F& part : parts)
            part = hn::Zero(df);
    }
    /// Adds what zeros would cost, where the messages are `message`.
    HWY_INLINE void charge(size_t lane, F message) {
        parts[lane / lanes] = hn::Sub(parts[lane / lanes], hn::Min(message, hn::Zero(df)));
    }
    HWY_INLINE float total() const {
        const hn::FixedTag<float, 4> d;
#if HWY_MAX_BYTES > 16
        auto four = hn::Add(hn::LowerHalf(d, parts[0]), hn::UpperHalf(d, parts[0]));
#else
        auto four = hn::Add(parts[0], parts[1]);
#endif
        four = hn::Add(four, hn::Shuffle1032(four));
        return hn::GetLane(hn::Add(four, hn::Reverse2(d, four)));
    }
};

/// Calls use(position, lane) for each vector of `size` positions, or of eight if that is more.
template <class Use>
HWY_INLINE void for_vectors(size_t size, Use use) {
    size_t start = 0;
    do {
#pragma GCC unroll 2
        for (size_t lane = 0; lane < 8; lane += one_path_lanes::lanes)
            use(start + lane, lane);
    } while ((start += 8) < size);
}

/// The surviving paths of one frame.
class one_path : one_path_lanes {
public:
    static constexpr size_t words(size_t list_size) {
        return 2 * candidate_pool::capacity(list_size) + 6 * list_size + 8 * 256;
    }

    one_path(size_t list_size, int32_t* memory)
        : metric(reinterpret_cast<float*>(memory)),
          origin(reinterpret_cast<uint32_t*>(memory + list_size)), d_list_size(list_size),
          d_hard(origin + list_size), d_weakest(d_hard + list_size), d_odd(d_weakest + list_size),
          d_slack(metric + 5 * list_size), d_signs(memory + 6 * list_size),
          d_keys(d_signs + 8 * 256), d_tags(d_keys + candidate_pool::capacity(list_size)) {
        metric[0] = 0;
    }

    float* const metric;
    uint32_t* origin; ///< where each path was when the current node began
    size_t count = 1;

    /// Every position of a path must be its `bits` entry, or without them zero.
    HWY_NOINLINE void imposed(const one_path_node_messages in, const uint32_t* bits) {
        for (size_t p = 0, paths = count; p < paths; p++) {
            eight_sums cost;
            const F sign = hn::Set(df, bits && bits[p] ? -1 : 1);
            for_vectors(in.size, [&](size_t i, size_t lane) {
                cost.charge(lane, hn::Mul(sign, hn::Load(df, in[p] + i)));
            });
            metric[p] += cost.total();
            origin[p] = p;
        }
    }

    /// Leaves all ones or zero in `words`.
    HWY_NOINLINE void repetition(const one_path_node_messages in, bool both, uint32_t* words) {
        candidate_pool pool(d_keys, d_tags, d_list_size);
        const size_t paths = count;
        for (size_t p = 0; p < paths; p++) {
            eight_sums zeros, ones;
            for_vectors(in.size, [&](size_t i, size_t lane) {
                zeros.charge(lane, hn::Load(df, in[p] + i));
                ones.charge(lane, hn::Neg(hn::Load(df, in[p] + i)));
            });
            const float zero = zeros.total(), one = ones.total();
            d_hard[p] = -uint32_t(one < zero);
            pool.add(metric[p] + std::min(zero, one), p);
            d_slack[p] = metric[p] + std::max(zero, one);
        }
        pool.close();
        for (size_t p = 0; both && p < paths; p += lanes)
            pool.offer(hn::Load(df, d_slack + p), hn::Iota(di, p | 1 << 16),
                       (1 << std::min(paths - p, lanes)) - 1);
        take(pool, words, [hard = d_hard](uint32_t p, uint32_t other) { return hard[p] ^ -other; });
    }

    /// Each candidate in turn offers itself with one more position flipped, later than the others.
    /// That never costs less, so one that is dropped takes no survivor with it. With `Even`, the
    /// weakest position is whatever makes the parity even.
    template <bool Even, size_t Size>
    HWY_NOINLINE void weakest_bits(const one_path_node_messages in, uint32_t* words) {
        static_assert(Size <= max_long_fork_node);
        alignas(32) static constexpr auto flips = [] {
            std::array<int32_t, Size> table{};
            for (unsigned i = 0; i < Size; i++)
                table[i] = 1u << (16 + i);
            return table;
        }();
        const unsigned all = (1 << in.size) - 1;
        candidate_pool pool(d_keys, d_tags, d_list_size);
        for (size_t p = 0, paths = count; p < paths; p++) {
            unsigned hard = 0;
            for_vectors(Size, [&](size_t i, size_t) {
                hard |= bits_of(df, hn::Lt(hn::Load(df, in[p] + i), hn::Zero(df))) << i;
            });
            d_hard[p] = hard;
            float cost = 0;
            if constexpr (Even) {
                const float least = find_weakest<Size>(in[p], all, d_weakest[p]);
                d_odd[p] = hwy::PopCount(hard) & 1;
                d_slack[p] = least;
                cost = least * d_odd[p];
            }
            pool.add(metric[p] + cost, p);
        }
        pool.close();

        for (size_t next = 0; next < pool.count; next = pool.make_room(next + 1)) {
            const uint32_t tag = pool.tags[next], p = tag & 0xFFFF, flipped = tag >> 16;
            const F before = hn::Set(df, std::bit_cast<float>(pool.keys[next]));
            unsigned later = all & ~0u << (std::bit_width(2 * flipped + 1) - 1);
            F toggle = hn::Zero(df);
            if constexpr (Even) {
                later &= ~d_weakest[p];
                const uint32_t odd = d_odd[p] ^ hwy::PopCount(flipped);
                toggle = hn::BitCast(
                    df, hn::Set(di, std::bit_cast<uint32_t>(d_slack[p]) ^ uint32_t(odd << 31)));
            }
            for_vectors(Size, [&](size_t i, size_t) {
                const F size = hn::Abs(hn::Load(df, in[p] + i));
                pool.offer(hn::Add(before, Even ? hn::Add(size, toggle) : size),
                           hn::Or(hn::Set(di, tag), hn::Load(di, &flips[i])), later >> i);
            });
        }
        take(pool, words, [hard = d_hard, weakest = d_weakest](uint32_t p, uint32_t flipped) {
            const uint32_t word = hard[p] ^ flipped;
            return Even ? word ^ (weakest[p] & -uint32_t(hwy::PopCount(word) & 1)) : word;
        });
    }

    /// Offers the best `kept` of each path's `total` codewords, which go in the lanes.
    HWY_NOINLINE void symbol(const one_path_node_messages in, const uint32_t* codewords,
                             size_t total, size_t kept, uint32_t* words) {
        int32_t* const signs = d_signs;
        for (size_t c = 0; c < std::max(total, lanes); c++)
            for (size_t i = 0; i < 8; i++)
                signs[c / lanes * 8 * lanes + i * lanes + c % lanes] =
                    sign_masks[codewords[c % total] & 0xFF][i];
        const unsigned real = (1 << std::min(total, lanes)) - 1;
        candidate_pool pool(d_keys, d_tags, d_list_size);
        for (size_t p = 0, paths = count; p < paths; p++) {
            const auto metrics_from = [&](size_t c) {
                const auto term = [&](size_t i) {
                    const F sign = hn::BitCast(df, hn::Load(di, signs + 8 * c + i * lanes));
                    return hn::Min(hn::Xor(hn::Set(df, in[p][i]), sign), hn::Zero(df));
                };
                const F gain =
                    hn::Add(hn::Add(hn::Add(term(0), term(1)), hn::Add(term(2), term(3))),
                            hn::Add(hn::Add(term(4), term(5)), hn::Add(term(6), term(7))));
                return hn::Sub(hn::Set(df, metric[p]), gain);
            };
            const auto offer_all = [&](candidate_pool& to) {
                for (size_t c = 0; c < total; c += lanes)
                    to.offer(metrics_from(c),
                             hn::Or(hn::ShiftLeft<16>(hn::Iota(di, c)), hn::Set(di, p)), real);
            };
            if (HWY_LIKELY(kept >= total)) {
                offer_all(pool);
            } else {
                alignas(32) int32_t keys[candidate_pool::slack], tags[candidate_pool::slack];
                candidate_pool own(keys, tags, kept);
                offer_all(own);
                own.finish();
                for (size_t i = 0; i < own.count; i++)
                    pool.add(std::bit_cast<float>(keys[i]), tags[i]);
            }
            pool.make_room();
        }
        take(pool, words, [=](uint32_t, uint32_t c) { return codewords[c] & 0xFF; });
    }

private:
    /// The smallest magnitude among the positions in `all`, and in `place` the bit of the first.
    template <size_t Size>
    static HWY_INLINE float find_weakest(const float* in, unsigned all, uint32_t& place) {
        const auto size_at = [&](size_t i) {
            const I padding = hn::LoadU(di, &sign_masks[~all >> i & 0xFF][0]);
            const I size = hn::BitCast(di, hn::Abs(hn::Load(df, in + i)));
            return hn::Or(size, hn::Xor(hn::BroadcastSignBit(padding), padding));
        };
        I least = size_at(0);
        for_vectors(Size, [&](size_t i, size_t) { least = hn::Min(least, size_at(i)); });
        least = hn::MinOfLanes(di, least);
        unsigned equal = 0;
        for_vectors(
            Size, [&](size_t i, size_t) { equal |= bits_of(di, hn::Eq(size_at(i), least)) << i; });
        place = equal & -equal;
        return hn::GetLane(hn::BitCast(df, least));
    }

    /// A tag is a candidate's path in its low half, and in its high half what `word_of` needs.
    template <class Word>
    HWY_INLINE void take(candidate_pool& pool, uint32_t* words, Word word_of) {
        pool.finish();
        std::memcpy(metric, pool.keys, pool.count * sizeof(float));
        uint32_t* const from = origin;
        for (size_t i = 0; i < pool.count; i++) {
            const uint32_t tag = pool.tags[i];
            from[i] = tag & 0xFFFF;
            words[i] = word_of(tag & 0xFFFF, tag >> 16);
        }
        count = pool.count;
    }

    const size_t d_list_size;
    uint32_t *const d_hard, *const d_weakest, *const d_odd;
    float* const d_slack;
    int32_t *const d_signs, *const d_keys, *const d_tags;
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
