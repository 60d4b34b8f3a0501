// SPDX-License-Identifier: GPL-3.0-or-later
// The decisions of a long list. A leaf sorts each path's choices, and offers them to the pool in
// rounds, cheapest first, until a round gains nothing.
#if defined(SDPOLAR_ONE_PATH_LEAVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_PATH_LEAVES_INL_H
#undef SDPOLAR_ONE_PATH_LEAVES_INL_H
#else
#define SDPOLAR_ONE_PATH_LEAVES_INL_H
#endif

#include "network-inl.h"
#include "pool-inl.h"
#include "decoder/engine.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE::one_path {

/// A choice is a cost's magnitude, whose last bits give way to a label under `count`.
struct choices {
    size_t count;

    HWY_INLINE I make(F cost, I label) const {
        return hn::OrAnd(label, bits_of(cost), all(INT32_MAX & -count));
    }
    HWY_INLINE F cost(I choice) const { return real(hn::And(choice, all(-count))); }
    HWY_INLINE I label(I choice) const { return hn::And(choice, all(count - 1)); }
    /// The bit of a tag for the position that a choice names.
    HWY_INLINE I flip(I choice) const { return hn::Shl(all(1 << 16), label(choice)); }
};

/// The surviving paths of one frame.
class path_list {
public:
    path_list(size_t list_size, arena& memory, work_meter& meter)
        : origin(memory.claim(list_size)), d_pool(list_size, memory), d_meter(meter),
          d_stride(list_size + 16), d_sorted(memory.claim(256 * d_stride)) {
        for (unsigned i = 0; i < 16; i++)
            d_labels[i] = i, d_ones[i] = 0x10000u << i | mark;
    }

    int32_t* origin; ///< where each path was when the current node began

    size_t count() const { return d_pool.count; }
    size_t list_size() const { return d_pool.list_size; }
    int32_t* metrics() const { return d_pool.keys; }

    /// Calls use(start, end) for all the paths, a few at a time if they take long at this size.
    template <class Use>
    HWY_INLINE void for_stretches(size_t size, Use use) const {
        const size_t paths = count(), stretch = size > 256 ? 64 : paths;
        for (size_t start = 0; start < paths; start += stretch) {
            const size_t end = std::min(paths, start + stretch);
            use(start, end);
            d_meter.spend((end - start) * (size / 4 + 1));
        }
    }

    /// Calls use(p) with the first path of each block.
    template <class Use>
    HWY_INLINE void for_blocks(size_t size, Use use) const {
        for_stretches(size, [&](size_t start, size_t end) SDPOLAR_INLINE {
            for (size_t p = start; p < end; p += lanes)
                use(p);
        });
    }

    /// Every position of a path must be its `bits` entry, or without them zero.
    template <class T>
    HWY_NOINLINE void imposed(const messages<T> in, const int32_t* bits) {
        for_blocks(in.size, [&, keys = metrics(), from = origin](size_t p) SDPOLAR_INLINE {
            const I sign = bits ? hn::ShiftLeft<31>(load(bits + p)) : hn::Zero(di);
            F gain = hn::Zero(df);
            in.columns(p, [&](size_t, F message) SDPOLAR_INLINE {
                gain = hn::Add(gain, hn::Min(flipped(message, sign), hn::Zero(df)));
            });
            store(plus(load(keys + p), hn::Neg(gain)), keys + p);
            store(hn::Iota(di, p), from + p);
        });
    }

    /// Leaves all ones or zero in `words`, up to the node's size.
    template <class T>
    HWY_NOINLINE void repetition(const messages<T> in, bool both, int32_t* words) {
        int32_t* const extra = d_sorted;
        open(in.size, [&](size_t p) SDPOLAR_INLINE {
            F zero = hn::Zero(df), one = zero;
            in.columns(p, [&](size_t, F message) SDPOLAR_INLINE {
                zero = hn::Sub(zero, hn::Min(message, hn::Zero(df)));
                one = hn::Add(one, hn::Max(message, hn::Zero(df)));
            });
            store(bits_of(hn::AbsDiff(zero, one)), extra + p);
            const I ones = bits_of(hn::VecFromMask(df, hn::Lt(one, zero)));
            return candidates{bits_of(hn::Min(zero, one)), hn::ShiftLeft<16>(ones)};
        });
        if (both)
            d_pool.round<true>([&](candidates it, auto read) SDPOLAR_INLINE {
                return std::array{successor(it, real(read(extra)), all(-0x10000))};
            });
        close(words, [mask = all(~0u >> (32 - std::min<size_t>(in.size, 32)))](I tag) {
            return hn::And(hn::BroadcastSignBit(tag), mask);
        });
    }

    /// With `even`, the weakest position is whatever makes the parity even.
    template <class T>
    void weakest_bits(const messages<T>& in, bool even, int32_t* words) {
        static_assert(max_long_fork_node == 16);
        in.size == 16  ? sort_positions<16>(in, even)
        : in.size == 8 ? sort_positions<8>(in, even)
        : in.size == 4 ? sort_positions<4>(in, even)
                       : sort_positions<2>(in, even);
        even ? flip_positions<true>(in.size) : flip_positions<false>(in.size);
        close(words, [](I tag) { return high_half(tag); });
    }

    /// Offers the best `kept` of each path's `total` codewords.
    template <class T>
    void symbol(const messages<T>& in, const uint32_t* codewords, size_t total, size_t kept,
                int32_t* words) {
        sort_codewords(in, codewords, total);
        try_codewords(codewords, total, kept, words);
    }

private:
    static HWY_INLINE I plus(I key, F cost) { return bits_of(hn::Add(real(key), cost)); }
    static HWY_INLINE candidates successor(candidates it, F cost, I change) {
        return {plus(it.key, cost), hn::Xor(it.tag, change)};
    }

    template <size_t Count>
    HWY_INLINE void sort_into(size_t p, I (&table)[Count]) const {
        sort(table, std::make_index_sequence<comparators_for(Count)>());
        int32_t* const to = d_sorted + p;
        const size_t stride = d_stride;
#pragma GCC unroll 16
        for (size_t i = 0; i < Count; i++)
            store(table[i], to + i * stride);
    }

    /// A candidate is marked while its weakest position is flipped for the parity's sake.
    template <size_t Size, class T>
    HWY_NOINLINE void sort_positions(const messages<T> in, bool even) {
        constexpr choices kind{Size};
        open(Size, [&](size_t p) SDPOLAR_INLINE {
            I tag = hn::Zero(di), table[Size];
            const auto take = [&](size_t i, F message) SDPOLAR_INLINE {
                const M one = hn::RebindMask(di, hn::Lt(message, hn::Zero(df)));
                tag = hn::Xor(tag, hn::IfThenElseZero(one, all(d_ones[i])));
                table[i] = kind.make(message, all(d_labels[i]));
            };
            in.columns(p, 0, Size, take);
            if constexpr (Size > 8)
                in.columns(p, 8, 8, take);
            sort_into(p, table);
            const M odd = hn::Eq(hn::And(tag, all(even ? mark : 0)), all(mark));
            return candidates{hn::IfThenElseZero(odd, bits_of(kind.cost(table[0]))),
                              hn::Xor(tag, hn::IfThenElseZero(odd, kind.flip(table[0])))};
        });
    }

    /// A round flips the next weakest position: as well as the last one, or in its place.
    template <bool Even>
    HWY_NOINLINE void flip_positions(size_t size) {
        const choices kind{size};
        const int32_t *const weakest = d_sorted, *row = weakest + Even * d_stride;
        const auto as_well = [&](candidates it, I next, auto read) SDPOLAR_INLINE {
            if constexpr (!Even)
                return successor(it, kind.cost(next), kind.flip(next));
            const I least = read(weakest);
            const F toggle = flipped(kind.cost(least), hn::ShiftLeft<16>(it.tag));
            return successor(it, hn::Add(kind.cost(next), toggle),
                             hn::Xor3(all(mark), kind.flip(next), kind.flip(least)));
        };
        bool gained = d_pool.round<true>([&](candidates it, auto read) SDPOLAR_INLINE {
            return std::array{as_well(it, read(row), read)};
        });
        for (size_t round = Even + 1; round < size && gained; round++) {
            const int32_t* const before = std::exchange(row, row + d_stride);
            gained = d_pool.round<false>([&](candidates it, auto read) SDPOLAR_INLINE {
                const I last = read(before), next = read(row);
                return std::array{successor(it, hn::Sub(kind.cost(next), kind.cost(last)),
                                            hn::Xor(kind.flip(next), kind.flip(last))),
                                  as_well(it, next, read)};
            });
        }
    }

    template <class T>
    HWY_NOINLINE void sort_codewords(const messages<T> in, const uint32_t* codewords,
                                     size_t total) {
        const choices kind{total};
        open(comparators_for(total), [&](size_t p) SDPOLAR_INLINE {
            // What each value of one, two and four positions costs. The padding is free.
            F bit[8][2], pair[4][4], nibble[2][16];
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++)
                bit[i][0] = bit[i][1] = hn::Zero(df);
            in.columns(p, 0, in.size, [&](size_t i, F message) SDPOLAR_INLINE {
                bit[i][1] = hn::Max(message, hn::Zero(df));
                bit[i][0] = hn::Sub(bit[i][1], message);
            });
#pragma GCC unroll 16
            for (size_t i = 0; i < 16; i++)
                pair[i / 4][i % 4] = hn::Add(bit[i / 4 * 2][i & 1], bit[i / 4 * 2 + 1][i >> 1 & 1]);
#pragma GCC unroll 32
            for (size_t i = 0; i < 32; i++)
                nibble[i / 16][i % 16] =
                    hn::Add(pair[i / 16 * 2][i % 4], pair[i / 16 * 2 + 1][i / 4 % 4]);
            const auto choice = [&](size_t c, int32_t label) SDPOLAR_INLINE {
                return kind.make(
                    hn::Add(nibble[0][codewords[c] & 15], nibble[1][codewords[c] >> 28]),
                    all(label));
            };
            if (total == 16) {
                I table[16];
#pragma GCC unroll 16
                for (size_t c = 0; c < 16; c++)
                    table[c] = choice(c, d_labels[c]);
                sort_into(p, table);
            } else {
                I table[256];
                for (size_t c = 0; c < total; c++)
                    table[c] = choice(c, c);
                for (const auto [a, b] : std::span(comparators).first(comparators_for(total)))
                    order(table[a], table[b]);
                for (size_t c = 0; c < total; c++)
                    store(table[c], d_sorted + c * d_stride + p);
            }
            const I best = load(d_sorted + p);
            return candidates{bits_of(kind.cost(best)), hn::ShiftLeft<16>(kind.label(best))};
        });
    }

    /// A round puts the next best codeword in place of the last.
    HWY_NOINLINE void try_codewords(const uint32_t* codewords, size_t total, size_t kept,
                                    int32_t* words) {
        const choices kind{total};
        bool gained = true;
        for (size_t round = 1; round < kept && gained; round++) {
            const int32_t *const row = d_sorted + round * d_stride, *const before = row - d_stride;
            const auto instead = [&](candidates it, auto read) SDPOLAR_INLINE {
                const I last = read(before), next = read(row);
                return std::array{successor(it, hn::Sub(kind.cost(next), kind.cost(last)),
                                            hn::ShiftLeft<16>(kind.label(hn::Xor(next, last))))};
            };
            gained = round == 1 ? d_pool.round<true>(instead) : d_pool.round<false>(instead);
        }
        close(words, [&](I tag) SDPOLAR_INLINE {
            I word = hn::Zero(di); // a codeword is linear in its label
            for (size_t bit = 1; bit < total; bit *= 2)
                word = hn::Xor(word, hn::IfThenElseZero(hn::TestBit(tag, all(bit << 16)),
                                                        all(codewords[bit] & 0xFF)));
            return word;
        });
    }

    /// best(p) gives the cost of each path's best child, and its tag but for the parent.
    template <class Best>
    HWY_INLINE void open(size_t size, Best best) {
        for_blocks(size, [&, keys = d_pool.keys, tags = d_pool.tags](size_t p) SDPOLAR_INLINE {
            const candidates it = best(p);
            store(plus(load(keys + p), real(it.key)), keys + p);
            store(hn::Or(it.tag, hn::Iota(di, p)), tags + p);
        });
        d_pool.open();
    }

    /// word_of(tag) is a survivor's codeword.
    template <class Word>
    HWY_INLINE void close(int32_t* words, Word word_of) {
        d_pool.close();
        for_blocks(8, [&, tags = d_pool.tags, mask = all(mark - 1), from = origin](size_t p)
                          SDPOLAR_INLINE {
                              const I tag = load(tags + p);
                              store(hn::And(tag, mask), from + p);
                              store(word_of(tag), words + p);
                          });
    }

    candidate_pool d_pool;
    work_meter& d_meter;
    const size_t d_stride;
    int32_t* const d_sorted; ///< a row for each round, with each path's choice
    // GCC would take three instructions to make each of these constants, and one load does it.
    int32_t d_labels[16], d_ones[16];
};

} // namespace gr::sdpolar::HWY_NAMESPACE::one_path
HWY_AFTER_NAMESPACE();
#endif
