// SPDX-License-Identifier: GPL-3.0-or-later
// The rule that makes a code of any size for a long list. docs/tuned-codes.md specifies it.
#pragma once

#include <gnuradio/sdpolar/tuned_code.h>

#include <array>
#include <optional>

namespace gr::sdpolar {

/// What benchmarks/tuning.py searches for.
struct recipe {
    double
        snr; ///< the channel that the frozen set is made for, as a share of Es/N0 = R / (1 - 0.7 R)
    unsigned weight_power; ///< how much a row's weight counts beside its reliability, in eighths
    unsigned crc_bits;
};

/// The code that sends `k` bits in `length`, with a CRC of at least so many bits.
code tuned_layout(uint32_t length, uint32_t k, unsigned least_crc_bits,
                  std::optional<recipe> chosen = {});

/// The CRC bits that give `detection_bits`.
unsigned crc_bits_for(unsigned detection_bits);

/// For each width from 1: a primitive polynomial with many terms. A sparse one passes light
/// codewords.
inline constexpr std::array<uint32_t, 32> crc_polynomials = {
    0x1,       0x3,       0x5,       0x9,       0x17,       0x27,       0x53,       0xA9,
    0x14F,     0x279,     0x4F7,     0x9E7,     0x13C7,     0x27A3,     0x4F1F,     0x9E4F,
    0x13C9B,   0x2790F,   0x4F1E7,   0x9E39B,   0x13C6F1,   0x278E03,   0x4F1BBF,   0x9E3799,
    0x13C6F0D, 0x278DE0B, 0x4F1BBCF, 0x9E377BF, 0x13C6EF65, 0x278DDE7B, 0x4F1BBCED, 0x9E3779D3};

/// The XOR of two bits of mean LLR m has the mean m^2 P(m) / Q(m). That is a fit to
/// phi^-1(1 - (1 - phi(m))^2), where phi(m) = 1 - E[tanh(L/2)] for L ~ N(m, 2m). It has the true
/// limits, m^2 / 2 and m - 4 ln 2, and is within 0.02 % between them. The highest power is first.
inline constexpr std::array xor_fit_p = {1.0, 20.851668, 292.60293, 2680.2515, 4064.8739};
inline constexpr std::array xor_fit_q = {1.0,       23.624257, 352.66219,
                                         3536.6011, 13457.772, 8129.7478};

} // namespace gr::sdpolar
