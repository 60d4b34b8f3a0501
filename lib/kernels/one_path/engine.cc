// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the engine for long lists.
#include "decoder/engine.h"
#include "decoder/workspace.h"

// Before Highway, so that the standard library is compiled for the baseline instruction set.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>
#include <optional>
#include <span>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/one_path/engine.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
#include "engine-inl.h"

namespace gr::sdpolar::HWY_NAMESPACE {
template <class T>
engine one_path_engine() {
    return {1, 1, &one_path::walk<T>::scratch_bytes, &one_path::walk<T>::decode};
}
template engine one_path_engine<float>();
template engine one_path_engine<int16_t>();
} // namespace gr::sdpolar::HWY_NAMESPACE
#endif
