# SPDX-License-Identifier: GPL-3.0-or-later
# What `make install` and the .deb hold besides the Python package. A wheel takes only GRC's blocks
# and the examples.
set(data_dir ${CMAKE_INSTALL_DATADIR})
if(SKBUILD)
    set(data_dir ${SKBUILD_DATA_DIR}/share)
endif()
install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks FILES_MATCHING PATTERN *.yml)
install(DIRECTORY examples/ DESTINATION ${data_dir}/gnuradio/examples/sdpolar PATTERN __pycache__ EXCLUDE)
if(SKBUILD)
    return()
endif()

install(FILES README.md LICENSE MANIFEST.md DESTINATION ${data_dir}/doc/gr-sdpolar)
install(DIRECTORY docs DESTINATION ${data_dir}/doc/gr-sdpolar)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-sdpolar)
set(config ${PROJECT_BINARY_DIR}/gnuradio-sdpolarConfig)
foreach(part core fec)
    if(TARGET gnuradio-sdpolar-${part})
        install(TARGETS gnuradio-sdpolar-${part} EXPORT ${part} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
        install(EXPORT ${part} NAMESPACE gnuradio:: FILE gnuradio-sdpolar-${part}.cmake DESTINATION ${config_dir})
    endif()
endforeach()
configure_file(cmake/gnuradio-sdpolarConfig.cmake.in ${config}.cmake @ONLY)
write_basic_package_version_file(${config}Version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${config}.cmake ${config}Version.cmake DESTINATION ${config_dir})

# Its paths are relative to itself, so it holds wherever the package is put.
file(RELATIVE_PATH headers_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/gnuradio-sdpolar.pc.in gnuradio-sdpolar.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/gnuradio-sdpolar.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake
                  WORKING_DIRECTORY ${PROJECT_BINARY_DIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_PACKAGE_CONTACT "The gr-sdpolar developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio, python3-numpy, python3-scipy, python3-matplotlib, python3-rich")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
