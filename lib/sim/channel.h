// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "random.h"

#include <span>
#include <string>

namespace gr::sdpolar::sim {

enum class medium { awgn, rayleigh, rician, erasure, symmetric };

/// A modulator, a channel and a demapper that knows the fading.
struct channel {
    medium kind;
    unsigned bits_per_symbol;    ///< 1, 2, 3, 4 or 6: BPSK, QPSK, 8PSK, 16-QAM or 64-QAM
    double level;                ///< Es/N0 as a ratio, or the probability of an erasure or a flip
    std::string instruction_set; ///< one of instruction_sets(); empty means the first
    double k_factor = 0;         ///< Rician fading's direct power over its scattered power
    size_t coherence = 1;        ///< symbols for which a fade lasts

    /// Bits, one to a byte and in frames of whole symbols, to soft values: positive means 1.
    /// Fewer bits from the same seed meet the start of the same noise.
    void transmit(batch_seed seed, std::span<const uint8_t> bits, size_t frame_length,
                  std::span<float> soft) const;
};

} // namespace gr::sdpolar::sim
