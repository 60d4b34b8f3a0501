// SPDX-License-Identifier: GPL-3.0-or-later
// Follows an angle through a whole burst: the carrier's phase, or that of the symbol clock.
//
// A loop must first lock, and at low SNR it slips. Here a bank of Kalman filters starts from every
// likely rate and drift, the likeliest survive, and each is then smoothed from the burst's end
// back.
#pragma once

#include "constellation.h"
#include "decoder/work_meter.h"

#include <functional>
#include <span>
#include <vector>

namespace gr::sdpolar::modem {

/// What one step says of the angle: a log-likelihood of Re(value * exp(-j * harmonic * angle)).
struct clue {
    sample value;
    float information; ///< Fisher's
    bool blind;        ///< whether its harmonic is the model's; otherwise it is 1
};

/// Angles are in radians, and times in steps from the first clue.
struct motion_model {
    unsigned harmonic;
    size_t block;  ///< the clues that are weighed together
    double wander; ///< the variance that the angle gains in a step

    double start, start_angle, start_variance; ///< what is known at a time before the clues
    double rate, rate_range;                   ///< the rates to search
    double rate_deviation;                     ///< the most that one filter should cover
    std::function<double(double)> rate_prior;  ///< a log-density, of the distance from `rate`
    double drift_range;
};

struct motion {
    double angle, rate, drift;

    motion after(double time) const {
        return {angle + time * (rate + time * drift / 2), rate + time * drift, drift};
    }
};

struct track {
    size_t block;
    std::vector<motion> states; ///< in the middle of each block
    double likelihood;          ///< its logarithm, but for a constant

    double angle_at(double time) const;
};

/// The likeliest track, and then up to `most` - 1 others that are nearly as likely and unlike it.
std::vector<track> find_tracks(const motion_model& model, std::span<const clue> clues, size_t most,
                               work_meter& meter);

} // namespace gr::sdpolar::modem
