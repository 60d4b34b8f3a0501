// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the channel for every instruction set, and picks one as the decoder does.
#include "channel.h"
#include "eight_points.h"
#include "modem/demapper.h"

#include <gnuradio/sdpolar/decoder.h>

// Before Highway, so that the standard library is compiled for the baseline instruction set.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/channel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
#include "mapping-inl.h"
#endif

#if HWY_ONCE
namespace gr::sdpolar::sim {
namespace {

using kernel = void (*)(const channel&, batch_seed, const uint8_t*, size_t, size_t, float*);

kernel kernel_for(const std::string& wanted) {
    static const std::vector<std::string> usable = instruction_sets();
    const auto name = wanted.empty() ? usable.begin() : std::ranges::find(usable, wanted);
    const std::pair<const char*, kernel> built[] = {{"avx512", HWY_CHOOSE_AVX3(transmit)},
                                                    {"avx2", HWY_CHOOSE_AVX2(transmit)},
                                                    {"sse4", HWY_CHOOSE_SSE4(transmit)},
                                                    {"neon", HWY_CHOOSE_NEON(transmit)}};
    for (const auto& [label, function] : built)
        if (name != usable.end() && *name == label && function)
            return function;
    throw std::invalid_argument("this CPU or build lacks the instruction set '" + wanted + "'");
}

} // namespace

void channel::transmit(batch_seed seed, std::span<const uint8_t> bits, size_t frame_length,
                       std::span<float> soft) const {
    if (bits_per_symbol == 0 || bits_per_symbol == 5 || bits_per_symbol > 6)
        throw std::invalid_argument("a symbol has 1, 2, 3, 4 or 6 bits");
    if (bits.size() != soft.size() || bits.size() % bits_per_symbol ||
        frame_length % bits_per_symbol || (frame_length == 0 && !bits.empty()))
        throw std::invalid_argument("the bits must fill whole symbols, with a soft value for each");
    const bool probability = kind == medium::erasure || kind == medium::symmetric;
    if (!(level >= 0 && level <= (probability ? 1 : 1e30)))
        throw std::invalid_argument("the channel's level is out of range");
    if (!(k_factor >= 0) || coherence == 0)
        throw std::invalid_argument("the K factor or the coherence is out of range");
    kernel_for(instruction_set)(*this, seed, bits.data(), bits.size(), frame_length, soft.data());
}

} // namespace gr::sdpolar::sim
#endif
