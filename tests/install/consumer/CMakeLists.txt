# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(consumer CXX)
find_package(gnuradio-sdpolar 1.0 REQUIRED)
add_executable(consumer consumer.cc)
target_link_libraries(consumer gnuradio::gnuradio-sdpolar)
add_executable(fec_consumer fec_consumer.cc)
target_link_libraries(fec_consumer gnuradio::gnuradio-sdpolar)
