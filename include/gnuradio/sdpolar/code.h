// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::sdpolar {

inline constexpr uint32_t min_length = 8;
inline constexpr uint32_t max_length = 32768;
inline constexpr uint32_t max_sent_length = 1 << 20;

/// A bit of u that is the XOR of earlier ones: a parity-check frozen bit.
struct parity_bit {
    uint32_t position;
    std::vector<uint32_t> sources;
};

/// Everything that two ends of a link must agree on.
///
/// The mother codeword is x = u F^(kron log2 n), in natural order. Bit reversal, puncturing,
/// repetition and interleaving are all stated by `sent`. A position that no list names is frozen
/// to zero.
struct code {
    uint32_t n = 0;

    /// Where each payload bit goes, in any order: in u, or in x if `systematic`.
    std::vector<uint32_t> payload;
    bool systematic = false;

    /// The CRC as an affine map, so that its bits may lie anywhere among the payload. The check
    /// word is `check_offset`, XOR `check_columns[i]` for each payload bit i that is one. Bit j of
    /// that word goes to position `checks[j]`. All three are empty or zero without a CRC.
    std::vector<uint32_t> checks;
    std::vector<uint32_t> check_columns;
    uint32_t check_offset = 0;

    std::vector<parity_bit> parity_bits;

    /// The position in x of each bit on the air. One that is absent is punctured or shortened.
    std::vector<uint32_t> sent;
    /// Positions of x that are not sent because they are zero in every codeword.
    std::vector<uint32_t> shortened;
    /// XORed onto the bits on the air: empty, or a 0 or 1 for each entry of `sent`.
    std::vector<uint8_t> scrambling;

    /// The bits of the check word that a sender masks with an address, such as 5G's RNTI. The
    /// decoder fails a frame that is clearly meant for another address.
    uint32_t address_bits = 0;

    /// Makes frozen bits depend on earlier ones: empty, or a byte for each position of u. A
    /// register starts at zero, and u is made in groups of eight. A frozen bit is the parity of the
    /// register ANDed with its byte. After the group, each unfrozen bit that is one XORs its byte
    /// onto the register. A group with no unfrozen bit must have only zeros here.
    std::vector<uint8_t> precoder = {};

    /// Throws std::invalid_argument, naming the cause, unless the fields describe a code.
    void validate() const;

    /// For each position of u, whether it carries a payload or CRC bit.
    std::vector<uint8_t> information_mask() const;
};

} // namespace gr::sdpolar
