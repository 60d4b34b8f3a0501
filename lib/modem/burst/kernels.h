// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's two inner loops. They give the same bits on every instruction set.
#pragma once

#include "waveform.h"

namespace gr::sdpolar::modem {

/// Floats that fill a cache line, and the widest vector.
struct alignas(64) line {
    static constexpr size_t size = 16;
    float values[size];
};

inline float* floats_of(std::vector<line>& lines) {
    return reinterpret_cast<float*>(lines.data());
}

struct filter_job {
    static constexpr unsigned fraction_bits = 32;

    const sample* input;
    int64_t time, step; ///< of the outputs, in samples from the input's start, with such a fraction
    unsigned phase_bits;
    size_t lines;     ///< of taps, for each phase
    const line* taps; ///< their conjugates, or each twice if they are real
    bool is_real;
    std::span<sample> output;
};

/// The share of the energy that the preamble explains, at `places` times half a symbol apart.
struct search_job {
    static constexpr size_t places = 64, most_pairs = 48;
    /// The scratch memory has so many rows as long as the window. The first five hold it, each
    /// turned a quarter further than the last.
    static constexpr size_t rows = 11;

    struct bin {
        float frequency;
        sample constant; ///< what a window of ones gives
    };

    std::span<const sample> window; ///< at every half symbol
    const float* mixer;             ///< from the band's centre to zero: a row for each part
    size_t group, pairs;            ///< the symbols that are summed first, and half such groups
    const uint32_t* terms;          ///< for each symbol, where the rows have it without its data
    std::span<const std::array<bin, 2>> bins; ///< above and below the centre
    const sample* turns;                      ///< for each two of them, and each pair of groups
    float threshold;                          ///< a share under it may be given as zero
    float* scratch;
    float *share, *frequency; ///< of the best bin so far
};

struct kernel_set {
    void (*filter)(const filter_job&);
    void (*search)(const search_job&);
};

/// Takes a decoder's `instruction_set()`.
kernel_set kernels_for(const std::string& instruction_set);

} // namespace gr::sdpolar::modem
