# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio and its Python, and refuses one that the blocks cannot work with.

# Before 3.10.5 a Python block has no logger, and up to 3.10.2 the headers are not valid C++20.
set(gnuradio_floor 3.10.5)
set(without_blocks "To build all but the blocks, add -DSDPOLAR_GNURADIO=OFF \
(with pip, -C cmake.define.SDPOLAR_GNURADIO=OFF).")

# GNU Radio's package sets this variable too, but knows no folder that Debian reads under /usr.
set(SDPOLAR_PYTHON_DIR "${GR_PYTHON_DIR}")
set(Gnuradio_FOUND OFF)
if(SDPOLAR_GNURADIO)
    find_package(Gnuradio ${gnuradio_floor} QUIET COMPONENTS blocks fec)
    if(NOT Gnuradio_FOUND AND Gnuradio_DIR)
        message(FATAL_ERROR "GNU Radio is in ${Gnuradio_DIR}, but not all that building on it needs. "
            "${Gnuradio_NOT_FOUND_MESSAGE} Install the packages that scripts/needs/run.apt lists, "
            "or under conda scripts/needs/run.conda. ${without_blocks}")
    elseif(NOT Gnuradio_FOUND AND Gnuradio_CONSIDERED_VERSIONS)
        list(GET Gnuradio_CONSIDERED_VERSIONS 0 version)
        message(FATAL_ERROR "GNU Radio ${version} is too old: the blocks need ${gnuradio_floor} or later. "
            "conda-forge has a newer one for any distribution; see docs/install.md. ${without_blocks}")
    endif()
endif()

if(SDPOLAR_PYTHON)
    if(Gnuradio_FOUND AND NOT Python3_EXECUTABLE)
        set(Python3_EXECUTABLE ${PYTHON_EXECUTABLE})
    endif()
    find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
    if(Gnuradio_FOUND AND NOT PYTHON_VERSION_MINOR EQUAL Python3_VERSION_MINOR)
        message(STATUS "GNU Radio is for ${PYTHON_EXECUTABLE}, not for ${Python3_EXECUTABLE}")
        set(Gnuradio_FOUND OFF)
    endif()
endif()
if(SDPOLAR_GNURADIO AND NOT Gnuradio_FOUND)
    message(WARNING "No GNU Radio with its headers for this Python: building without the blocks")
endif()

# Compiles the folder's extensions as GNU Radio's were, and fails the build unless `target` loads beside those.
function(match_gnuradio_bindings target)
    # pybind11 shares types only between extensions whose settings agree, and conda-forge changes them.
    file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake lines REGEX "^[^#]*PYBIND11_[A-Z_]+=")
    string(REGEX MATCHALL "PYBIND11_[A-Z_]+=[^ ;)]+" settings "${lines}")
    list(REMOVE_DUPLICATES settings)
    add_compile_definitions(${settings})

    if(CMAKE_CROSSCOMPILING OR SDPOLAR_SANITIZE) # GNU Radio's Python could not load it
        return()
    endif()
    if(SKBUILD)
        set(unhidden -E) # pip hides the installed packages from a build, through PYTHONPATH
    endif()
    set(check ${PROJECT_SOURCE_DIR}/cmake/check_bindings.py)
    add_custom_command(OUTPUT ${target}.loads
        COMMAND ${PYTHON_EXECUTABLE} ${unhidden} ${check} $<TARGET_FILE:${target}>
                "pybind11 ${pybind11_VERSION} and ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
        COMMAND ${CMAKE_COMMAND} -E touch ${target}.loads
        DEPENDS ${target} ${check}
        COMMENT "Loading ${target} beside GNU Radio" VERBATIM)
    add_custom_target(${target}_loads ALL DEPENDS ${target}.loads)
endfunction()
