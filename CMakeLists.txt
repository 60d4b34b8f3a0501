# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-sdpolar VERSION 1.0.0 LANGUAGES CXX C
        DESCRIPTION "CRC-polar codes and a fast list decoder for GNU Radio")

option(SDPOLAR_PYTHON "Build the Python module" ON)
option(SDPOLAR_GNURADIO "Build the parts that need GNU Radio, if it is installed" ON)
option(SDPOLAR_TESTS "Build what ctest runs" ON)
set(SDPOLAR_SANITIZE "" CACHE STRING "The sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
include(cmake/conda.cmake)
include(GNUInstallDirs)
find_package(Threads REQUIRED)

include(cmake/gnuradio.cmake)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra)
if(SDPOLAR_SANITIZE)
    add_compile_options(-fsanitize=${SDPOLAR_SANITIZE} -fno-sanitize-recover=all -g1)
    add_link_options(-fsanitize=${SDPOLAR_SANITIZE})
endif()

add_subdirectory(lib)
if(SDPOLAR_PYTHON)
    add_subdirectory(python)
endif()
if(SDPOLAR_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
include(cmake/install.cmake)
