# SPDX-License-Identifier: GPL-3.0-or-later
include(${PROJECT_SOURCE_DIR}/cmake/vector.cmake)

# All that needs neither Python nor GNU Radio. The Python extensions link it statically, and so stand alone.
add_library(sdpolar_core STATIC
    c/sdpolar.cc
    code/code.cc
    code/crc.cc
    code/encoder.cc
    code/payload_map.cc
    code/tuning.cc
    decoder/address_check.cc
    decoder/batch.cc
    decoder/channel_map.cc
    decoder/decoder.cc
    decoder/dispatch.cc
    decoder/precision.cc
    decoder/readout.cc
    decoder/rounding_check.cc
    decoder/schedule.cc
    decoder/workspace.cc
)
target_include_directories(sdpolar_core PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(sdpolar_core PRIVATE sdpolar_vector Threads::Threads)
target_compile_options(sdpolar_core PRIVATE -fno-math-errno)

add_library(gnuradio-sdpolar-core SHARED $<TARGET_OBJECTS:sdpolar_core>)
target_link_libraries(gnuradio-sdpolar-core PRIVATE sdpolar_vector Threads::Threads)
target_compile_features(gnuradio-sdpolar-core INTERFACE cxx_std_20)
# Raise SOVERSION whenever a public struct changes.
set(soversion 3)
set_target_properties(gnuradio-sdpolar-core PROPERTIES OUTPUT_NAME gnuradio-sdpolar SOVERSION ${soversion})

# Adds sources with options of their own to both forms of that library.
function(add_part name)
    add_library(${name} OBJECT ${ARGN})
    target_link_libraries(${name} PRIVATE sdpolar_vector)
    target_sources(sdpolar_core PRIVATE $<TARGET_OBJECTS:${name}>)
    target_sources(gnuradio-sdpolar-core PRIVATE $<TARGET_OBJECTS:${name}>)
endfunction()

add_part(sdpolar_packet
    packet/cache.cc
    packet/climber.cc
    packet/frame_decoder.cc
    packet/framing.cc
    packet/packets.cc
    packet/segment_code.cc
    packet/segment_decoder.cc
    packet/sizes.cc
)
add_part(sdpolar_modem
    modem/burst/blind_phase.cc
    modem/burst/demodulator.cc
    modem/burst/detector.cc
    modem/burst/fit.cc
    modem/burst/header_reader.cc
    modem/burst/kernels.cc
    modem/burst/matched_filter.cc
    modem/burst/modem.cc
    modem/burst/payload_reader.cc
    modem/burst/phase_jumps.cc
    modem/burst/prospects.cc
    modem/burst/receiver.cc
    modem/burst/waveform.cc
    modem/demapper.cc
    modem/tracker.cc
)
set_target_properties(sdpolar_packet sdpolar_modem PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(modem/burst/kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The receiver lets no NaN in, so complex products need no check for one.
target_compile_options(sdpolar_modem PRIVATE -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

add_library(sdpolar_sim STATIC sim/channel.cc sim/eight_points.cc sim/link.cc)
target_link_libraries(sdpolar_sim PUBLIC sdpolar_core PRIVATE sdpolar_modem sdpolar_vector)

# The kernels say where to unroll; -O3 only makes them larger and slower to build.
set(kernel_level -O2)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # These passes are slow, and hoist so many constants that a walk's own state is spilled.
    list(APPEND kernel_level -fno-tree-pre -fno-gcse)
    # Otherwise a row of several vectors is copied 16 bytes at a time, and the next load of it stalls.
    include(CheckCXXCompilerFlag)
    check_cxx_compiler_flag(-mstore-max=512 SDPOLAR_HAS_WIDE_MOVES)
    if(SDPOLAR_HAS_WIDE_MOVES)
        list(APPEND kernel_level -mmove-max=512 -mstore-max=512)
    endif()
endif()
if(SDPOLAR_SANITIZE)
    # Instrumenting every temporary vector of one huge function takes the compiler many minutes.
    # So nothing is forced inline, and the checks that keep temporaries out of registers are off.
    set(kernel_level -O1 -Dalways_inline=unused -Dflatten=unused
        -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,vptr,object-size)
endif()

set(precisions float32 int16 int8)
set(value_types float int16_t int8_t)
foreach(name type IN ZIP_LISTS precisions value_types)
    add_part(sdpolar_${name} kernels/kernels.cc)
    target_compile_definitions(sdpolar_${name} PRIVATE
        SDPOLAR_VALUE=${type} SDPOLAR_KERNELS=${name}_kernels)
    target_compile_options(sdpolar_${name} PRIVATE ${kernel_level} -fno-strict-aliasing)
endforeach()
target_sources(sdpolar_int8 PRIVATE kernels/one_frame/engine.cc)
target_sources(sdpolar_float32 PRIVATE kernels/one_path/engine.cc)

if(Gnuradio_FOUND)
    add_library(sdpolar_fec STATIC fec/fec_decoder.cc fec/fec_encoder.cc)
    target_link_libraries(sdpolar_fec PUBLIC sdpolar_core gnuradio::gnuradio-fec)

    add_library(gnuradio-sdpolar-fec SHARED $<TARGET_OBJECTS:sdpolar_fec>)
    target_link_libraries(gnuradio-sdpolar-fec PUBLIC gnuradio-sdpolar-core gnuradio::gnuradio-fec)
    set_target_properties(gnuradio-sdpolar-fec PROPERTIES SOVERSION ${soversion} INSTALL_RPATH $ORIGIN)

    add_library(sdpolar_blocks STATIC EXCLUDE_FROM_ALL
        blocks/fault_log.cc
        blocks/inbox.cc
        blocks/latency_model.cc
        blocks/modem_rx.cc
        blocks/modem_tx.cc
        blocks/packet_reader.cc
        blocks/packet_stream.cc
        blocks/pdus.cc
        blocks/receiver.cc
        blocks/record.cc
        blocks/stream_decoder.cc
        blocks/transmitter.cc
    )
    target_link_libraries(sdpolar_blocks PUBLIC sdpolar_core gnuradio::gnuradio-runtime)
    # GNU Radio's headers take most of the time, so they are compiled once.
    set_target_properties(sdpolar_fec sdpolar_blocks PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()
