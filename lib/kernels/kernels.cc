// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the kernels of one precision for every instruction set. The build compiles this file
// once for each precision, with SDPOLAR_VALUE as its type and SDPOLAR_KERNELS as its name.
#include "decoder/engine.h"

// Before Highway, so that the standard library is compiled for the baseline instruction set.
#include <array>
#include <bit>
#include <cstring>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
#include "many_frames/engine-inl.h"

namespace gr::sdpolar::HWY_NAMESPACE {
extern const kernel_set SDPOLAR_KERNELS;
const kernel_set SDPOLAR_KERNELS = kernels_for<SDPOLAR_VALUE>();
} // namespace gr::sdpolar::HWY_NAMESPACE
#endif
