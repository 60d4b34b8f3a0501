// SPDX-License-Identifier: GPL-3.0-or-later
// A frozen pattern, compiled into the flat list of steps that decodes it.
#pragma once

#include "code/bits.h"
#include "code/precoder.h"

#include <gnuradio/sdpolar/decoder.h>

#include <algorithm>
#include <cstring>

namespace gr::sdpolar {

/// A list that is longer than this has an engine of its own.
inline constexpr unsigned max_short_list = 32;

/// The largest node whose least reliable bits are searched in one step, by a short or a long list.
inline constexpr uint32_t max_fork_node = 64, max_long_fork_node = 16;

/// Nodes under eight bits share a row of partial sums, so their left halves wait in spare rows.
inline constexpr uint32_t spare_sum_rows = 4;

enum class action : uint8_t {
    // Down the tree. Each reads a node's messages, and writes those of one half.
    spread,      ///< the channel itself, when the whole code is one leaf
    upper,       ///< f, for the left half
    lower,       ///< g, for the right half
    upper_upper, ///< f, then f of that, in one pass
    lower_upper, ///< g, then f of that
    skip_upper,  ///< charge the paths for an all-frozen left half, then g

    // Up the tree: the partial sums of two halves make those of the node.
    combine,
    repeat, ///< the left half was all frozen

    // Leaves, with 1 for information and 0 for frozen.
    frozen,        ///< 00...0
    repetition,    ///< 0...01
    parity_check,  ///< 01...1
    unconstrained, ///< 11...1
    symbol,        ///< any pattern of up to eight bits

    // A parity-check frozen bit: sum its sources from each finished left half, then impose it.
    parity_gather,
    parity_impose,

    // Around a precoded node of eight bits. Its frozen bits only pick a coset, so the first flips
    // the messages by that, and the node is decided as if they were zeros. The second adds the
    // coset to the codeword, and feeds the precoder's register.
    enter_coset,
    leave_coset,
    carry_register, ///< after any other leaf, so that the register follows its path copies
};

struct coset_tables {
    byte_map coset; ///< from the register
    byte_map input; ///< to the register, from the node's codeword

    static const coset_tables& at(const uint32_t* entries) {
        return *reinterpret_cast<const coset_tables*>(entries);
    }
};

struct step {
    action what;
    uint8_t level;      ///< the node has 2^level positions
    uint8_t forks = 0;  ///< of a leaf: the most candidates that a path may add to its best
    bool sorted = true; ///< whether the paths arrive in order of their metrics
    uint16_t sums = 0;  ///< the node's first row of partial sums
    uint16_t left = 0;  ///< its left half's
    uint32_t table = 0; ///< where its entries start in schedule::tables
    uint32_t count = 0; ///< and how many it has

    /// A list may share the steps of a longer one.
    unsigned forks_for(unsigned list_size) const {
        return std::min<unsigned>(forks, list_size - 1);
    }
};

/// The (8, 4) Hamming code, which nearly all symbols are.
inline constexpr auto hamming_codewords = [] {
    std::array<uint8_t, 16> made{};
    for (unsigned i = 0; i < 16; i++)
        made[i] = transform_byte(deposit_bits(i, 0b11101000));
    return made;
}();

/// Its codewords come in eight pairs of opposites, and the better of each pair beats the worse of
/// any. So a list of up to eight never looks at those.
inline constexpr unsigned max_list_for_pairs = 8;

inline bool is_hamming(const uint8_t* codewords, size_t count) {
    return count == 16 && std::memcmp(codewords, hamming_codewords.data(), 16) == 0;
}

struct schedule {
    std::span<const step> steps;
    /// A symbol's codewords, or a parity bit's masks. Each byte is stored four times over, so that
    /// a plain load broadcasts it to a vector. For single frames, a symbol's codewords then follow
    /// as single bytes, repeated to fill any vector. A precoded node has its `coset_tables`.
    std::span<const uint32_t> tables;
    unsigned list_size = 0;
    unsigned final_paths = 1;              ///< under L if the code or q never lets the list fill
    std::shared_ptr<const void> owners[2]; ///< of the steps and the tables, which lists may share

    const uint8_t* codeword_bytes(const step& symbol) const {
        return reinterpret_cast<const uint8_t*>(&tables[symbol.table + symbol.count]);
    }
};

/// A schedule for each of some list sizes, which ascend. A `q` of zero drops no candidate.
std::vector<schedule> compile(const code& description, std::span<const unsigned> list_sizes,
                              unsigned symbol_size, unsigned q);

} // namespace gr::sdpolar
