// SPDX-License-Identifier: GPL-3.0-or-later
// Run-time dispatch. Each decoder picks its own instruction set, so that tests can compare them.
#include "engine.h"

#include <hwy/highway.h>

namespace gr::sdpolar {

#define SDPOLAR_DECLARE(target)                                                                    \
    namespace target {                                                                             \
    extern const kernel_set float32_kernels, int16_kernels, int8_kernels;                          \
    }
#define SDPOLAR_ENTRY(name, target)                                                                \
    { name, &target::float32_kernels, &target::int16_kernels, &target::int8_kernels }

SDPOLAR_DECLARE(N_AVX3)
SDPOLAR_DECLARE(N_AVX2)
SDPOLAR_DECLARE(N_SSE4)
SDPOLAR_DECLARE(N_NEON)

#if HWY_ARCH_X86
/// Highway's own test also wants AES, which no kernel uses and many virtual machines hide.
static int64_t x86_targets() {
    __builtin_cpu_init();
    const bool sse4 = __builtin_cpu_supports("ssse3") && __builtin_cpu_supports("sse4.1") &&
                      __builtin_cpu_supports("sse4.2");
    const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd");
    return (sse4 ? HWY_SSE4 : 0) | (avx2 ? HWY_AVX2 : 0) | (avx512 ? HWY_AVX3 : 0);
}
#endif

const std::vector<instruction_set_entry>& usable_instruction_sets() {
    static const auto usable = [] {
        std::vector<instruction_set_entry> found;
#if HWY_ARCH_X86
        const int64_t supported = x86_targets();
#endif
#if HWY_TARGETS & HWY_AVX3
        if (supported & HWY_AVX3)
            found.push_back(SDPOLAR_ENTRY("avx512", N_AVX3));
#endif
#if HWY_TARGETS & HWY_AVX2
        if (supported & HWY_AVX2)
            found.push_back(SDPOLAR_ENTRY("avx2", N_AVX2));
#endif
#if HWY_TARGETS & HWY_SSE4
        if (supported & HWY_SSE4)
            found.push_back(SDPOLAR_ENTRY("sse4", N_SSE4));
#endif
#if HWY_TARGETS & HWY_NEON
        // Every 64-bit ARM has NEON. Highway's test also wants AES, which a Raspberry Pi 4 lacks.
        found.push_back(SDPOLAR_ENTRY("neon", N_NEON));
#endif
        return found;
    }();
    return usable;
}

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const instruction_set_entry& entry : usable_instruction_sets())
        names.push_back(entry.name);
    return names;
}

} // namespace gr::sdpolar
