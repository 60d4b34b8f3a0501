# SPDX-License-Identifier: GPL-3.0-or-later
# sdpolar_vector: Highway, and what every file with vector code is compiled with.
set(highway_floor 1.0.3)
set(highway_advice "Install libhwy-dev (Debian 12, Ubuntu 24.04 or later) or conda-forge's libhwy, or \
point -DHWY_INCLUDE_DIR at Highway's source: its headers are enough. See docs/install.md.")
find_path(HWY_INCLUDE_DIR hwy/highway.h)
if(NOT EXISTS ${HWY_INCLUDE_DIR}/hwy/highway.h)
    message(FATAL_ERROR "Highway ${highway_floor} or later is missing. ${highway_advice}")
endif()

file(GLOB headers ${HWY_INCLUDE_DIR}/hwy/base.h ${HWY_INCLUDE_DIR}/hwy/highway.h)
set(highway_version)
foreach(header ${headers})
    file(STRINGS ${header} lines REGEX "^#define HWY_(MAJOR|MINOR|PATCH) ")
    string(REGEX MATCHALL "[0-9]+" numbers "${lines}")
    list(APPEND highway_version ${numbers})
endforeach()
list(JOIN highway_version . highway_version)
if(NOT highway_version VERSION_GREATER_EQUAL highway_floor)
    set(folder ${HWY_INCLUDE_DIR})
    unset(HWY_INCLUDE_DIR CACHE) # so that the next run finds the newer one
    message(FATAL_ERROR "Highway ${highway_version} in ${folder} is older than ${highway_floor}. ${highway_advice}")
endif()

add_library(sdpolar_vector INTERFACE)
target_include_directories(sdpolar_vector SYSTEM INTERFACE ${HWY_INCLUDE_DIR})
target_include_directories(sdpolar_vector INTERFACE . ${PROJECT_SOURCE_DIR}/include)
# A fused multiply-add would round differently from one instruction set to the next.
target_compile_options(sdpolar_vector INTERFACE -ffp-contract=off -Wno-psabi)

# Only the instruction sets that the tests run are compiled.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64|ARM64")
    set(targets HWY_NEON)
    target_compile_definitions(sdpolar_vector INTERFACE HWY_COMPILE_ONLY_STATIC)
    # Highway marks its functions +crypto, and GCC inlines them only into code marked the same.
    # No kernel uses such an instruction, so boards without that extension run them too.
    target_compile_options(sdpolar_vector INTERFACE -march=armv8-a+crypto)
else()
    set(targets HWY_AVX3|HWY_AVX2|HWY_SSE4)
    # lib/decoder/dispatch.cc does not ask the CPU for these.
    target_compile_definitions(sdpolar_vector INTERFACE HWY_DISABLE_PCLMUL_AES HWY_DISABLE_F16C)
endif()
target_compile_definitions(sdpolar_vector INTERFACE "HWY_DISABLED_TARGETS=(~(${targets}|HWY_EMU128|HWY_SCALAR))")

if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC spills AVX registers with aligned moves, to a stack that Windows aligns to only 16 bytes.
    target_compile_options(sdpolar_vector INTERFACE -Wa,-muse-unaligned-vector-move)
endif()

# Only Highway's assertions need its library, and an optimised build has none.
if(SDPOLAR_SANITIZE OR CMAKE_BUILD_TYPE STREQUAL Debug)
    find_library(HWY_LIBRARY hwy REQUIRED)
    target_link_libraries(sdpolar_vector INTERFACE ${HWY_LIBRARY})
else()
    target_compile_definitions(sdpolar_vector INTERFACE HWY_IS_DEBUG_BUILD=0)
endif()
