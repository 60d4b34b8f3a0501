// SPDX-License-Identifier: GPL-3.0-or-later
// The paper decides M bits at a time. This compiler cuts the tree elsewhere wherever that is faster
// and provably keeps the same paths: a path's metric is that of its best completion with all later
// bits free, so it is exact as soon as the frozen bits of a node lie behind it.
#include "schedule.h"

#include "code/bits.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <optional>

namespace gr::sdpolar {

namespace {

struct node {
    uint32_t start;
    uint32_t size;
    uint16_t sums; ///< the row for its partial sums
};

/// A copy, which has no room to spare.
template <class T>
std::span<const T> keep(const std::vector<T>& items, std::shared_ptr<const void>& owner) {
    const auto copy = std::make_shared<std::vector<T>>(items);
    owner = copy;
    return *copy;
}

class compiler {
public:
    compiler(const code& description, unsigned list_size, unsigned symbol_size, unsigned q)
        : d_code(description), d_list_size(list_size), d_symbol_size(symbol_size),
          d_q(std::min(q, list_size)), d_information(description.information_mask()),
          d_before(description.n + 1), d_precoded_before(description.n / 8 + 1) {
        for (uint32_t i = 0; i < d_code.n; i++)
            d_before[i + 1] = d_before[i] + d_information[i];
        for (uint32_t group = 0; group < d_code.precoder.size() / 8; group++) {
            uint64_t eight;
            std::memcpy(&eight, &d_code.precoder[8 * group], 8);
            d_precoded_before[group + 1] = d_precoded_before[group] + (eight != 0);
        }
    }

    schedule run() {
        d_steps.reserve(d_code.n / 3);
        visit({0, d_code.n, 0});
        schedule made{{}, {}, d_list_size, d_final_paths, {}};
        made.steps = keep(d_steps, made.owners[0]);
        made.tables = keep(d_tables, made.owners[1]);
        return made;
    }

private:
    static node left_of(node it, uint32_t n) {
        const uint32_t row = it.size > 8 ? it.sums : n / 8 + std::countr_zero(it.size);
        return {it.start, it.size / 2, uint16_t(row)};
    }
    static node right_of(node it) {
        return {it.start + it.size / 2, it.size / 2, uint16_t(it.sums + it.size / 16)};
    }

    uint32_t information(node it) const {
        return d_before[it.start + it.size] - d_before[it.start];
    }

    const parity_bit* parity_in(node it) const {
        const auto found = std::ranges::find_if(d_code.parity_bits, [&](const parity_bit& bit) {
            return bit.position - it.start < it.size;
        });
        return found == d_code.parity_bits.end() ? nullptr : &*found;
    }

    bool precoded(node it) const {
        return d_precoded_before[(it.start + it.size) / 8] > d_precoded_before[it.start / 8];
    }

    bool all_frozen(node it) const { return information(it) == 0 && !parity_in(it); }

    /// Whether the first pruning stage can drop a path that the second would have kept.
    bool q_matters(node it) const {
        const uint32_t bits = std::min(information(it), d_symbol_size);
        return d_q < d_list_size && d_q < 1u << bits;
    }

    step& emit(action what, node it) {
        return d_steps.emplace_back(step{.what = what,
                                         .level = uint8_t(std::countr_zero(it.size)),
                                         .sorted = d_sorted,
                                         .sums = it.sums,
                                         .left = left_of(it, d_code.n).sums,
                                         .table = uint32_t(d_tables.size())});
    }

    void add_entry(step& owner, uint8_t byte) {
        d_tables.push_back(byte * 0x01010101u);
        owner.count++;
    }

    std::optional<action> leaf_kind(node it) const {
        if (parity_in(it))
            return it.size == 1 ? std::optional(action::parity_impose) : std::nullopt;
        if (it.size > 8 && precoded(it))
            return std::nullopt;
        const uint32_t bits = information(it);
        if (bits == 0)
            return action::frozen;
        if (bits == 1 && d_information[it.start + it.size - 1])
            return action::repetition;
        // One fork gives each path its second best. Later forks do not count by path.
        const bool is_long = d_list_size > max_short_list;
        const bool can_fork = q_matters(it)
                                  ? !is_long && d_q <= 2 && it.size <= d_symbol_size
                                  : it.size <= (is_long ? max_long_fork_node : max_fork_node);
        if (can_fork && bits == it.size)
            return action::unconstrained;
        if (can_fork && bits == it.size - 1 && !d_information[it.start])
            return action::parity_check;
        const bool can_split = it.size > d_symbol_size || all_frozen(left_of(it, d_code.n)) ||
                               (!q_matters(it) && information(right_of(it)) == it.size / 2);
        return can_split ? std::nullopt : std::optional(action::symbol);
    }

    void visit(node it) {
        if (it.size != 8 || d_code.n == 8 || !precoded(it))
            return decide(it);
        const uint8_t *group = &d_code.precoder[it.start], unfrozen = pattern_of(it);
        const coset_tables tables{byte_map::from([&](uint8_t state) {
                                      return transform_byte(precoded_bits(group, unfrozen, state));
                                  }),
                                  byte_map::from([&](uint8_t word) {
                                      return precoder_input(group, unfrozen, transform_byte(word));
                                  })};
        const size_t start = d_tables.size();
        if (unfrozen != 0xFF)
            emit(action::enter_coset, it);
        d_tables.resize(start + sizeof(tables) / 4);
        std::memcpy(&d_tables[start], &tables, sizeof(tables));
        d_carry = false;
        decide(it);
        emit(action::leave_coset, it).table = start;
        d_carry = d_list_size > 1 && precoded({it.start + 8, d_code.n - it.start - 8, 0});
    }

    void decide(node it) {
        const bool root = it.size == d_code.n;
        const std::optional<action> kind = root && it.size > 8 ? std::nullopt : leaf_kind(it);
        if (!kind)
            return split(it);
        if (root)
            emit(action::spread, it);
        if (kind == action::parity_impose)
            gather_parity(*parity_in(it));

        const uint32_t bits = information(it);
        step& leaf = emit(*kind, it);
        if (kind == action::symbol)
            list_codewords(leaf, it);
        const unsigned kept = q_matters(it) ? d_q : d_list_size;
        leaf.forks = std::min(kept - 1, kind == action::symbol ? leaf.count - 1 : bits);
        const unsigned children = std::min(kept, 1u << std::min(bits, 12u));
        d_final_paths = std::min(d_list_size, d_final_paths * children);
        d_sorted = bits > 0;
        if (d_carry && bits > 0)
            emit(action::carry_register, {0, 8, 0});
    }

    void split(node it) {
        const node left = left_of(it, d_code.n);
        if (all_frozen(left)) {
            emit(action::skip_upper, it);
            d_sorted = false;
            visit(right_of(it));
            emit(action::repeat, it);
            return;
        }
        if (!fuse_upper(it))
            emit(action::upper, it);
        visit(left);
        emit(action::lower, it);
        d_finished_left.push_back(it);
        visit(right_of(it));
        d_finished_left.pop_back();
        emit(action::combine, it);
    }

    /// The step that made this node's messages can often make its left half's in the same pass.
    bool fuse_upper(node it) {
        if (it.size < 16 || d_steps.empty())
            return false;
        action& before = d_steps.back().what;
        if (before != action::upper && before != action::lower)
            return false;
        before = before == action::upper ? action::upper_upper : action::lower_upper;
        return true;
    }

    uint8_t pattern_of(node it) const {
        uint8_t pattern = 0;
        for (uint32_t i = 0; i < it.size; i++)
            pattern |= d_information[it.start + i] << i;
        return pattern;
    }

    void list_codewords(step& leaf, node it) {
        const uint8_t pattern = pattern_of(it);
        if (const auto [known, is_new] = d_codewords.emplace(pattern, leaf.table); !is_new) {
            leaf.table = known->second, leaf.count = 1 << information(it);
            return;
        }
        for (unsigned value = 0; value < 1u << information(it); value++)
            add_entry(leaf, transform_byte(deposit_bits(value, pattern)));
        for (unsigned i = 0; i < std::max(leaf.count, 32u) + 16; i += 4) {
            uint32_t four = 0;
            for (unsigned j = 0; j < 4; j++)
                four |= (d_tables[leaf.table + (i + j) % leaf.count] & 0xFF) << 8 * j;
            d_tables.push_back(four);
        }
    }

    /// The sources are bits of u, but what the decoder holds is the codeword of each finished left
    /// half. u[i] is the XOR of its x[j] whose index j has every bit of i.
    void gather_parity(const parity_bit& bit) {
        for (const node parent : d_finished_left) {
            const uint32_t size = parent.size / 2;
            std::vector<uint8_t> used(std::max(size, 8u));
            for (const uint32_t source : bit.sources)
                if (source - parent.start < size)
                    used[source - parent.start] ^= 1;
            for (uint32_t half = 1; half < size; half *= 2)
                for (uint32_t j = 0; j < size; j++)
                    if (j & half)
                        used[j] ^= used[j ^ half];
            step& gather = emit(action::parity_gather, parent);
            for (uint32_t row = 0; row < used.size(); row += 8) {
                uint8_t mask = 0;
                for (uint32_t j = 0; j < 8; j++)
                    mask |= used[row + j] << j;
                add_entry(gather, mask);
            }
        }
    }

    const code& d_code;
    const unsigned d_list_size, d_symbol_size, d_q;
    const std::vector<uint8_t> d_information;
    std::vector<uint16_t> d_before;          ///< the information bits before each position
    std::vector<uint16_t> d_precoded_before; ///< the same for groups of eight
    std::vector<node> d_finished_left;       ///< the ancestors in whose right half the walk is
    bool d_sorted = true;
    bool d_carry = false; ///< whether the walk is between two precoded nodes
    std::vector<step> d_steps;
    std::vector<uint32_t> d_tables;
    std::map<uint8_t, uint32_t> d_codewords; ///< where each pattern's start in the tables
    unsigned d_final_paths = 1;
};

/// The schedule of a shorter list on the same kind of engine, if q plays no part.
schedule shortened(schedule it, unsigned list_size) {
    it.list_size = list_size;
    it.final_paths = std::min(it.final_paths, list_size);
    if (list_size > 1)
        return it;
    std::vector<step> steps;
    steps.reserve(it.steps.size());
    std::ranges::copy_if(it.steps, std::back_inserter(steps),
                         [](const step& one) { return one.what != action::carry_register; });
    it.steps = keep(steps, it.owners[0]);
    return it;
}

} // namespace

std::vector<schedule> compile(const code& description, std::span<const unsigned> list_sizes,
                              unsigned symbol_size, unsigned q) {
    std::vector<schedule> made(list_sizes.size());
    for (size_t i = made.size(); i-- > 0;) {
        const unsigned size = list_sizes[i], above = i + 1 < made.size() ? list_sizes[i + 1] : 0;
        const bool alike =
            above && (size > max_short_list) == (above > max_short_list) && (q == 0 || q >= above);
        made[i] = alike ? shortened(made[i + 1], size)
                        : compiler(description, size, symbol_size, q ? q : size).run();
    }
    return made;
}

} // namespace gr::sdpolar
