// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::sdpolar::sim {

/// What a batch's random numbers depend on, so that any worker can make any batch.
struct batch_seed {
    uint64_t key;
    uint64_t batch;
};

enum class stream : uint64_t { payload, noise, fading };

/// SplitMix64 (Steele, Lea and Flood), started at a hash of the seed and the stream.
class split_mix {
public:
    split_mix(batch_seed seed, stream use)
        : d_state(mix(mix(seed.key) + (4 * seed.batch + uint64_t(use)) * golden)) {}

    uint64_t operator()() { return mix(d_state += golden); }

private:
    static constexpr uint64_t golden = 0x9E3779B97F4A7C15;

    static uint64_t mix(uint64_t z) {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    uint64_t d_state;
};

} // namespace gr::sdpolar::sim
