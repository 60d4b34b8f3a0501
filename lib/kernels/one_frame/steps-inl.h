// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of a single frame's walk. Each waits for the one before it, so a short node passes from
// step to step in a register, and each step is compiled for each length of node.
#if defined(SDPOLAR_ONE_FRAME_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_ONE_FRAME_STEPS_INL_H
#undef SDPOLAR_ONE_FRAME_STEPS_INL_H
#else
#define SDPOLAR_ONE_FRAME_STEPS_INL_H
#endif

#include "leaves-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::HWY_NAMESPACE {

template <unsigned L>
class one_frame_steps {
    using N = one_frame_lanes<L>;
    using K = typename N::K;
    using leaf = one_frame_leaves<L>;
    SDPOLAR_USING_LANES(K);
    static constexpr typename K::D d{};
    template <size_t Bytes>
    using node = one_frame_node<L, Bytes>;

public:
    /// Each level has the origin and the partial sums of its left half, then its messages.
    static constexpr auto level_starts = [] {
        std::array<uint32_t, 17> starts{2};
        for (size_t level = 0; level < 16; level++)
            starts[level + 1] =
                starts[level] + 2 + (HWY_MAX(1u << level, 12) * L + 31) / one_frame_bytes;
        return starts;
    }();

    /// `channel` is the frame in the order of x. `sums` gets the codeword of every path.
    HWY_INLINE one_frame_steps(const uint8_t* channel, V* levels, V* sums)
        : d_channel(channel), d_levels(levels), d_next(reinterpret_cast<uint8_t*>(sums)) {
        list.start();
        state() = K::zero();
    }

    /// f or g, and with `Deeper` f of that.
    template <size_t Bytes, bool Lower, bool Deeper>
    HWY_INLINE void descend(int level) {
        node<Bytes> in = node_at<Bytes>(level);
        V* const out = messages(in.level - 1);
        const size_t half = in.vectors() / 2;
        const V* const sums = reinterpret_cast<V*>(d_next) - half;
        const row origin = list.origin;
        if constexpr (Lower && L > 1)
            in.stored[left_origin] = origin[0];
        const auto make = [&](V a, V b, const V& left) {
            if constexpr (!Lower)
                return math::min_sum(a, b);
            if constexpr (Bytes != root_node)
                a = N::follow(a, origin), b = N::follow(b, origin);
            return math::if_negative(left, math::subtract(b, a), math::add(b, a));
        };
        const auto butterfly = [&](size_t i) {
            return make(message(in, i), message(in, half + i), sums[i]);
        };
        if constexpr (node<half_of(Bytes)>::fits) {
            if constexpr (Lower)
                in.stored[left_sums] = d_last;
            if constexpr (node<Bytes>::fits) {
                const auto [a, b] = halves<Bytes>(Lower ? in.stored[0] : in.only, in.level);
                *out = d_last = make(a, b, d_last);
            } else {
                *out = d_last = make(in[0], in[1], d_last);
            }
            if constexpr (Deeper)
                descend<half_of(Bytes), false, false>(in.level - 1);
        } else if constexpr (Deeper) {
            V* const deeper = messages(in.level - 2);
            in_runs<Bytes, 2>(half / 2, [&](size_t i) {
                const V first = butterfly(i), second = butterfly(half / 2 + i);
                out[i] = first;
                out[half / 2 + i] = second;
                deeper[i] = d_last = math::min_sum(first, second);
            });
        } else {
            in_runs<Bytes, 4>(half, [&](size_t i) { out[i] = butterfly(i); });
        }
    }

    template <size_t Bytes>
    HWY_INLINE void skip_upper(int level) {
        node<Bytes> in = node_at<Bytes>(level);
        node<half_of(Bytes)> left = node_at<half_of(Bytes)>(in.level - 1);
        V* const out = left.stored;
        left.stored = in.stored; // nothing reads this node's messages again
        if constexpr (node<Bytes>::fits) {
            const auto [a, b] = halves<Bytes>(in.only, in.level);
            *left.stored = left.only = math::min_sum(a, b);
            *out = d_last = math::add(a, b);
        } else {
            const size_t half = in.vectors() / 2;
            in_runs<Bytes, 2>(half, [&](size_t i) {
                const V a = message(in, i), b = message(in, half + i);
                left.stored[i] = left.only = math::min_sum(a, b);
                out[i] = d_last = math::add(a, b);
            });
        }
        leaf::frozen(list, left);
        d_next += L << left.level;
    }

    /// (left ^ right, right), where the left half is zero unless `Both`.
    template <size_t Bytes, bool Both>
    HWY_INLINE void ascend(int level) {
        node<Bytes> it = node_at<Bytes>(level);
        const size_t half = it.vectors() / 2;
        V* const sums = reinterpret_cast<V*>(d_next) - 2 * half;
        const auto joined = [&](const V& left, V right) {
            return Both ? hn::Xor(N::follow(left, list.origin), right) : right;
        };
        if constexpr (node<Bytes>::fits) {
            d_last = joined(hn::And(it.stored[left_sums], N::left_half(it.level)), d_last);
        } else if constexpr (node<half_of(Bytes)>::fits) {
            sums[0] = joined(it.stored[left_sums], d_last);
            sums[1] = d_last;
        } else {
            in_runs<Bytes, 4>(half, [&](size_t i) { sums[i] = joined(sums[i], sums[half + i]); });
        }
        if constexpr (Both && L > 1)
            list.origin[0] = N::follow(it.stored[left_origin], list.origin);
    }

    template <size_t Bytes>
    HWY_INLINE void frozen(const step& now) {
        node<Bytes> in = node_at<Bytes>(now.level);
        leaf::frozen(list, in);
        list.origin = K::identity();
        decide(in, [](size_t) { return K::zero(); });
    }

    template <size_t Bytes>
    HWY_INLINE void repetition(const step& now) {
        node<Bytes> in = node_at<Bytes>(now.level);
        const V bit = leaf::repetition(list, in, now.forks_for(L));
        decide(in, [&](size_t) { return bit; });
    }

    template <size_t Bytes, bool Even>
    HWY_INLINE void weakest_bits(const step& now, V* spare) {
        node<Bytes> in = node_at<Bytes>(now.level);
        V few[node<Bytes>::registers];
        V* const sums = node<Bytes>::is_long ? reinterpret_cast<V*>(d_next) : few;
        leaf::template weakest_bits<Even>(list, in, now, spare, sums);
        decide(in, [&](size_t i) { return sums[i]; });
    }

    /// `spare` has room for 512 positions.
    HWY_INLINE void symbol(const step& now, const schedule& program, V* spare) {
        auto* const in = reinterpret_cast<uint8_t*>(messages(now.level));
        const uint8_t* const codewords = program.codeword_bytes(now);
        const V word = is_hamming(codewords, now.count)
                           ? leaf::hamming(list, node_at<byte_node>(3), now)
                           : leaf::symbol(list, in, now, codewords, spare);
        constexpr auto bits = [](unsigned i, unsigned at) { return 1 << i / L % (1 << at) % 8; };
        V bit = N::constant(bits, HWY_MIN(now.level, N::vector_level));
        d_last = hn::VecFromMask(d, hn::TestBit(word, bit));
        if constexpr (N::positions < 8)
            for (size_t i = 0; now.level > N::vector_level && i * N::positions >> now.level == 0;
                 i++) {
                reinterpret_cast<V*>(d_next)[i] = hn::VecFromMask(d, hn::TestBit(word, bit));
                bit = K::shift_left(bit, N::positions);
            }
        d_next += L << now.level;
    }

    HWY_INLINE void enter_coset(const coset_tables& tables) {
        node<byte_node> in = node_at<byte_node>(3);
        const V coset = K::mapped(state(), tables.coset.low, tables.coset.high);
        in_runs<byte_node, 1>(in.vectors(), [&](size_t i) {
            in.stored[i] = d_last = hn::IfThenElse(hn::TestBit(coset, position_bits(i)),
                                                   math::subtract(K::zero(), in[i]), in[i]);
        });
    }

    HWY_INLINE void carry_register() { state() = N::follow(state(), list.origin); }

    HWY_INLINE void leave_coset(const coset_tables& tables) {
        using byte = node<byte_node>;
        carry_register();
        const V coset = K::mapped(state(), tables.coset.low, tables.coset.high);
        V word = K::zero();
        in_runs<byte_node, 1>(byte::registers, [&](size_t i) {
            V& sums = byte::fits ? d_last : (reinterpret_cast<V*>(d_next) - byte::registers)[i];
            word = hn::Or(word, hn::IfThenElseZero(math::says_one(sums), position_bits(i)));
            sums = hn::Xor(sums, hn::VecFromMask(d, hn::TestBit(coset, position_bits(i))));
        });
        word = N::template across<HWY_MIN(8 * L, one_frame_bytes)>(
            word, [](V a, V b) { return hn::Or(a, b); });
        state() = hn::Xor(state(), K::mapped(word, tables.input.low, tables.input.high));
    }

    typename N::list list;

private:
    static constexpr int left_origin = -2, left_sums = -1;
    static constexpr size_t byte_node = HWY_MAX(8 * L, 16);

    /// In vector i of a node of eight, the bit of each lane's position.
    static HWY_INLINE V position_bits(size_t i) {
        return K::shift_left(N::constant([](unsigned j, unsigned) { return 1 << j / L % 8; }),
                             i * N::positions);
    }

    /// The precoder's register. Most codes have none, so it is not worth one of the CPU's.
    HWY_INLINE V& state() const { return messages(0)[left_sums]; }

    HWY_INLINE V* messages(int level) const { return d_levels + level_starts[level]; }

    template <size_t Bytes>
    HWY_INLINE node<Bytes> node_at(int level) const {
        if constexpr (Bytes > 16 && !node<Bytes>::is_long)
            level = std::countr_zero(Bytes / L);
        return {messages(level), d_last, level};
    }

    static constexpr size_t half_of(size_t bytes) {
        return bytes >= one_path_node ? one_path_node : HWY_MAX(bytes / 2, 16);
    }

    template <size_t Bytes>
    HWY_INLINE V message(const node<Bytes>& in, size_t i) const {
        return Bytes == root_node ? N::spread(d_channel + i * N::positions) : in[i];
    }

    /// Calls use(i) for each i below `count`. For a long node, that is a multiple of `Run`.
    template <size_t Bytes, size_t Run, class F>
    static HWY_INLINE void in_runs(size_t count, F use) {
        const size_t run = node<Bytes>::is_long ? Run : count;
        size_t start = 0;
        do {
#pragma GCC unroll 4
            for (size_t i = 0; i < run; i++)
                use(start + i);
        } while ((start += run) < count);
    }

    /// The halves of a node that fits a vector, each repeated to fill one.
    template <size_t Bytes>
    static HWY_INLINE std::array<V, 2> halves(V v, int level) {
        if constexpr (Bytes == 32) {
            return {hn::ConcatLowerLower(d, v, v), hn::ConcatUpperUpper(d, v, v)};
        } else {
            constexpr auto left = [](unsigned i, unsigned at) { return 2 * i % (L << at) / 2; };
            constexpr auto right = [](unsigned i, unsigned at) {
                return i % (L << at) | (L << at) / 2;
            };
            return {K::shuffle(v, N::constant(left, level)),
                    K::shuffle(v, N::constant(right, level))};
        }
    }

    /// Ends a leaf whose vector i of partial sums is sums(i).
    template <size_t Bytes, class F>
    HWY_INLINE void decide(const node<Bytes>& in, F sums) {
        if constexpr (node<Bytes>::fits)
            d_last = sums(0);
        else
            in_runs<Bytes, 4>(in.vectors(),
                              [&](size_t i) { reinterpret_cast<V*>(d_next)[i] = sums(i); });
        d_next += L << in.level;
    }

    const uint8_t* d_channel;
    V* d_levels;
    uint8_t* d_next; ///< the partial sums of the first position that is not yet decided
    /// What the last step made, if it fits a vector: messages, or partial sums.
    V d_last = K::zero();
};

} // namespace gr::sdpolar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
