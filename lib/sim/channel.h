// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "random.h"

#include <span>
#include <string>

namespace gr::sdpolar::sim {

enum class medium { awgn, rayleigh, erasure, symmetric };

/// A modulator, a memoryless channel and a demapper that knows the fading.
struct channel {
    medium kind;
    unsigned bits_per_symbol;    ///< 1, 2 or 4: BPSK, or Gray-mapped QPSK or 16-QAM
    double level;                ///< Es/N0 as a ratio, or the probability of an erasure or a flip
    std::string instruction_set; ///< one of instruction_sets(); empty means the first

    /// Bits, one to a byte and a whole number of symbols, to soft values: positive means 1.
    /// Fewer bits from the same seed meet the start of the same noise.
    void transmit(batch_seed seed, std::span<const uint8_t> bits, std::span<float> soft) const;
};

} // namespace gr::sdpolar::sim
