# SPDX-License-Identifier: GPL-3.0-or-later
# The C++ library with its CMake package, the manual, and the uninstall target.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-rjio)

install(TARGETS gnuradio-rjio EXPORT gnuradio-rjio INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT gnuradio-rjio NAMESPACE gnuradio:: FILE gnuradio-rjioTargets.cmake
        DESTINATION ${config_dir})
write_basic_package_version_file(install/gnuradio-rjioConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES cmake/gnuradio-rjioConfig.cmake
              ${PROJECT_BINARY_DIR}/install/gnuradio-rjioConfigVersion.cmake
        DESTINATION ${config_dir})

install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC OPTIONAL)

if(RJIO_PYTHON)
    # Under a prefix that Python or Companion does not search, this prints the step that is left.
    string(CONFIGURE [[
        if("$ENV{DESTDIR}" STREQUAL "")
            get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
            get_filename_component(bin "@CMAKE_INSTALL_BINDIR@" ABSOLUTE BASE_DIR "${prefix}")
            execute_process(COMMAND "@PYTHON_EXECUTABLE@" -B "${bin}/gr-rjio" doctor --steps)
        endif()]] say_what_is_left @ONLY)
    install(CODE "${say_what_is_left}")
endif()

add_custom_target(uninstall VERBATIM
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${CMAKE_CURRENT_LIST_DIR}/uninstall.cmake)
