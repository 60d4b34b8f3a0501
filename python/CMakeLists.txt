# SPDX-License-Identifier: GPL-3.0-or-later
if(Gnuradio_FOUND)
    # The glue must have GNU Radio's own pybind11, not a newer one that pip brought for the build.
    find_package(pybind11 CONFIG QUIET NO_CMAKE_PATH NO_PACKAGE_ROOT_PATH)
endif()
find_package(pybind11 CONFIG REQUIRED)

# The build tree holds an importable package: the extensions, beside links to the sources.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/sdpolar)
file(MAKE_DIRECTORY ${package_dir})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/sdpolar sdpolar/*)
list(REMOVE_ITEM entries bindings __pycache__)
file(GLOB links ${package_dir}/*)
foreach(link ${links})
    if(IS_SYMLINK ${link}) # its source may have gone since the last build
        file(REMOVE ${link})
    endif()
endforeach()
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/sdpolar/${entry} ${package_dir}/${entry} SYMBOLIC)
endforeach()
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/rtl ${package_dir}/_rtl SYMBOLIC)

function(make_command file interpreter packages)
    configure_file(${PROJECT_SOURCE_DIR}/apps/sdpolar ${file} @ONLY)
endfunction()
make_command(${PROJECT_BINARY_DIR}/bin/sdpolar "/usr/bin/env python" ../python)

set(extensions _core)
pybind11_add_module(_core NO_EXTRAS
    sdpolar/bindings/core.cc
    sdpolar/bindings/decode_call.cc
    sdpolar/bindings/frames.cc
    sdpolar/bindings/modem.cc
    sdpolar/bindings/packets.cc
    sdpolar/bindings/sim.cc)
target_link_libraries(_core PRIVATE sdpolar_sim)

if(Gnuradio_FOUND)
    pybind11_add_module(_glue NO_EXTRAS
        sdpolar/bindings/glue/fec.cc
        sdpolar/bindings/glue/modem_blocks.cc
        sdpolar/bindings/glue/module.cc
        sdpolar/bindings/glue/packet_blocks.cc
        sdpolar/bindings/glue/shared.cc
        sdpolar/bindings/glue/sidecar.cc)
    target_link_libraries(_glue PRIVATE sdpolar_blocks sdpolar_fec)
    list(APPEND extensions _glue)
    match_gnuradio_bindings(_glue)
endif()
set_target_properties(${extensions} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})
# pybind11's and GNU Radio's headers take most of the time, so they are compiled once.
set_target_properties(${extensions} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

if(SKBUILD)
    set(site .)
elseif(SDPOLAR_PYTHON_DIR)
    set(site ${SDPOLAR_PYTHON_DIR})
else()
    # The nearest folder under the prefix that Python reads, or else the usual one.
    execute_process(COMMAND ${Python3_EXECUTABLE} -c "
import os, site, sys
paths = [os.path.relpath(path, sys.argv[1]) for path in site.getsitepackages()]
usual = 'lib/python%d.%d/site-packages' % sys.version_info[:2]
print(next((path for path in paths if path.startswith('lib')), usual), end='')
" ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE site)
endif()
install(TARGETS ${extensions} LIBRARY DESTINATION ${site}/gnuradio/sdpolar)
install(DIRECTORY sdpolar DESTINATION ${site}/gnuradio PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/rtl/ DESTINATION ${site}/gnuradio/sdpolar/_rtl)

if(NOT SKBUILD) # a wheel's command is an entry point
    get_filename_component(site ${site} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH site_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${site})
    make_command(${CMAKE_CURRENT_BINARY_DIR}/command/sdpolar ${Python3_EXECUTABLE} ${site_from_bin})
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/command/sdpolar TYPE BIN)
endif()
