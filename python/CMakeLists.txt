# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

# The build tree holds an importable package: the extensions, beside links to the sources.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/sdpolar)
file(MAKE_DIRECTORY ${package_dir})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/sdpolar sdpolar/*)
list(REMOVE_ITEM entries bindings __pycache__)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/sdpolar/${entry} ${package_dir}/${entry} SYMBOLIC)
endforeach()

file(READ ${PROJECT_SOURCE_DIR}/apps/sdpolar command)
string(REPLACE "/usr/bin/python3" "/usr/bin/env python" command "${command}")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/command/sdpolar "${command}")
file(COPY ${CMAKE_CURRENT_BINARY_DIR}/command/sdpolar DESTINATION ${PROJECT_BINARY_DIR}/bin
     FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

pybind11_add_module(_core NO_EXTRAS sdpolar/bindings/core.cc sdpolar/bindings/sim.cc)
target_link_libraries(_core PRIVATE sdpolar_core sdpolar_sim)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})

if(Gnuradio_FOUND)
    pybind11_add_module(_glue NO_EXTRAS
        sdpolar/bindings/glue/fec.cc
        sdpolar/bindings/glue/messages.cc
        sdpolar/bindings/glue/module.cc
        sdpolar/bindings/glue/packet_reader.cc
        sdpolar/bindings/glue/ports.cc
        sdpolar/bindings/glue/tags.cc)
    target_link_libraries(_glue PRIVATE sdpolar_fec gnuradio::gnuradio-runtime)
    set_target_properties(_glue PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})
endif()
