# SPDX-License-Identifier: GPL-3.0-or-later
# In a conda environment, libraries come from it, and it is where the module is installed.
# It is the environment of the Python that was named, as pip names one, or else the active one.
set(environment "")
if(Python3_EXECUTABLE)
    execute_process(COMMAND ${Python3_EXECUTABLE} -c "import sys; print(sys.base_prefix, end='')"
                    OUTPUT_VARIABLE environment)
elseif(NOT DEFINED ENV{CONDA_BUILD}) # there the active one holds only the tools
    # Many shells start in conda's base environment, beside a GNU Radio from the system.
    file(GLOB has_gnuradio "$ENV{CONDA_PREFIX}/conda-meta/gnuradio-core-*")
    if(has_gnuradio)
        set(environment $ENV{CONDA_PREFIX})
    endif()
endif()
file(TO_CMAKE_PATH "${environment}" environment)

set(SDPOLAR_CONDA OFF)
if(environment AND EXISTS ${environment}/conda-meta AND NOT CMAKE_CROSSCOMPILING)
    set(SDPOLAR_CONDA ON)
    if(WIN32)
        string(APPEND environment /Library)
    endif()
    list(APPEND CMAKE_PREFIX_PATH ${environment})
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set(CMAKE_INSTALL_PREFIX ${environment} CACHE PATH "Where to install" FORCE)
    endif()
    set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries go")
    # An environment's libraries are on no search path of the system.
    list(APPEND CMAKE_INSTALL_RPATH ${environment}/lib)
endif()
