// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the engines for single frames.
#include "code/bits.h"
#include "decoder/engine.h"

// Before Highway, so that the standard library is compiled for the baseline instruction set.
#include <array>
#include <bit>
#include <cstring>
#include <limits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/one_frame/engine.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if HWY_TARGET == HWY_AVX3 && (HWY_TARGETS & HWY_AVX2)
// These engines have no use for more than 32 bytes.
namespace gr::sdpolar {
namespace N_AVX2 {
engine one_frame_engine(unsigned list_size);
}
namespace N_AVX3 {
engine one_frame_engine(unsigned list_size) {
    return N_AVX2::one_frame_engine(list_size);
}
} // namespace N_AVX3
} // namespace gr::sdpolar
#elif HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
#include "engine-inl.h"

namespace gr::sdpolar::HWY_NAMESPACE {

template <unsigned L, size_t Frames>
constexpr engine one_frame_engine_for() {
    static_assert(Frames <= max_frames_in_turn);
    return {Frames, 1, &one_frame_walk<L>::scratch_bytes, &one_frame_walk<L>::decode};
}

// A longer list leaves too few lanes for positions.
engine one_frame_engine(unsigned list_size) {
#if HWY_TARGET == HWY_SSE4 // few CPUs would repay the time to build more
    constexpr engine engines[6] = {one_frame_engine_for<1, 5>()};
#else
    constexpr engine engines[6] = {one_frame_engine_for<1, 5>(), one_frame_engine_for<2, 2>(),
                                   one_frame_engine_for<4, 2>(), one_frame_engine_for<8, 1>()};
#endif
    return engines[std::countr_zero(list_size)];
}

} // namespace gr::sdpolar::HWY_NAMESPACE
#endif
