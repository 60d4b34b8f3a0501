# SPDX-License-Identifier: GPL-3.0-or-later
# What ctest runs: the core, and the demo from the build tree. scripts/test runs the whole suite.
add_executable(core_test native/c_api_test.c native/core_test.cc native/packets_test.cc)
set_target_properties(core_test PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(core_test PRIVATE sdpolar_core Threads::Threads)
add_test(NAME core COMMAND core_test)

if(TARGET _glue)
    add_test(NAME demo COMMAND ${Python3_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/sdpolar demo)
endif()
