// SPDX-License-Identifier: GPL-3.0-or-later
// Finds preambles: a correlation at every half symbol, with a search in frequency.
#pragma once

#include "matched_filter.h"

namespace gr::sdpolar::modem {

/// The share of `count` symbols' energy that noise puts in one pattern, once in e^rarity tries.
inline double share_by_chance(size_t count, double rarity) {
    return -std::expm1(-rarity / (count - 2));
}

struct sighting {
    double time;      ///< of the first symbol's centre, in samples
    double frequency; ///< in symbol rates
};

/// The measure is the share of a window's energy that the preamble explains, once the window's mean
/// is taken out. So the threshold follows the noise, and neither level nor DC matters.
class detector {
public:
    detector(kernel_set kernels, const waveform& form, double max_offset);

    /// The samples that the next `step` needs.
    int64_t needs() const;
    /// No later sighting has a time before this.
    double position() const { return time_of(d_peak ? d_peak->place : d_next); }

    /// Searches the next stretch of the stream.
    void step(const history& samples, std::deque<sighting>& found);

private:
    static constexpr size_t places = search_job::places; ///< in a step
    /// A recording may lack the preamble's first symbols.
    static constexpr int64_t first_place = -32;

    /// A range of frequencies so narrow that a group of symbols can be summed as if it were one.
    struct band {
        matched_filter filter;
        std::vector<sample> window; ///< the filter's output for this step
        std::vector<line> mixer;
        std::vector<std::array<search_job::bin, 2>> bins;
    };

    struct peak {
        int64_t place;
        float share;
        double frequency;
    };

    double time_of(int64_t place) const { return place * d_half_symbol; }

    const kernel_set d_kernels;
    const double d_half_symbol;
    const size_t d_length, d_group, d_pairs, d_window;
    const float d_threshold;
    std::vector<band> d_bands;
    std::vector<sample> d_turns; ///< for each bin from the centre up, and each pair of groups
    std::vector<uint32_t> d_terms;
    std::vector<line> d_scratch;
    int64_t d_next = first_place;
    std::optional<peak> d_peak;
};

} // namespace gr::sdpolar::modem
