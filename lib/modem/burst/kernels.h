// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's two inner loops. They give the same bits on every instruction set.
#pragma once

#include "waveform.h"

namespace gr::sdpolar::modem {

struct filter_job {
    const sample* input;
    std::span<const uint32_t> steps; ///< each output's time, in phases from the input's start
    unsigned phase_bits;
    size_t taps;              ///< for each phase: a multiple of 4
    const float *real, *imag; ///< the parts of each phase's taps, with each tap twice
    sample* output;
};

/// The preamble's correlation at `places` times half a symbol apart, in the best of some bins.
struct correlation_job {
    static constexpr size_t places = 64, most_pairs = 48;

    const float *real, *imag;           ///< the input, at every half symbol
    const float *mean_real, *mean_imag; ///< to take out, at each place
    size_t group, pairs;                ///< the symbols that are summed first, and half such groups
    const sample *taps, *group_sums;
    std::span<const sample> turns; ///< for each bin from the centre up, and each pair of groups
    float *power, *bin;            ///< the results
};

struct kernel_set {
    void (*filter)(const filter_job&);
    void (*correlate)(const correlation_job&);
};

/// Takes a decoder's `instruction_set()`.
kernel_set kernels_for(const std::string& instruction_set);

} // namespace gr::sdpolar::modem
