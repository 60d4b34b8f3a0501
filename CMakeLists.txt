# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-sdpolar VERSION 1.0.0 LANGUAGES CXX C)

option(SDPOLAR_PYTHON "Build the Python module" ON)
option(SDPOLAR_GNURADIO "Build the parts that need GNU Radio, if it is installed" ON)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
include(GNUInstallDirs)

if(SDPOLAR_GNURADIO)
    find_package(Gnuradio 3.10 QUIET COMPONENTS blocks fec)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra)

add_subdirectory(lib)
if(SDPOLAR_PYTHON)
    add_subdirectory(python)
endif()
