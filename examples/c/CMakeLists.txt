# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(receive C)
find_package(gnuradio-sdpolar 1.0 REQUIRED COMPONENTS core)
add_executable(receive receive.c)
target_link_libraries(receive gnuradio::gnuradio-sdpolar-core)
