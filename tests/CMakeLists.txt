# SPDX-License-Identifier: GPL-3.0-or-later
# What ctest runs: the core, and the demo from the build tree. scripts/test runs the whole suite.
add_executable(core_test native/core_test.cc)
target_link_libraries(core_test PRIVATE sdpolar_core Threads::Threads)
add_test(NAME core COMMAND core_test)

if(TARGET _glue)
    add_test(NAME demo COMMAND ${Python3_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/sdpolar demo)
endif()
