# SPDX-License-Identifier: GPL-3.0-or-later
# Settings for the Debian package that scripts/build-deb makes.
if(NOT RJIO_PYTHON)
    return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-rjio project")
set(CPACK_PACKAGE_DESCRIPTION
    "Blocks, a NumPy library and the gr-rjio command, which null interference and
find directions with an antenna array.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS gnuradio-dev)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

# The compiled module loads in one minor version of Python only.
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "import sys; a, b = sys.version_info[:2]; \
print(f'python3 (>= {a}.{b}~), python3 (<< {a}.{b + 1})', end='')"
    OUTPUT_VARIABLE python_range)
file(STRINGS ${PROJECT_SOURCE_DIR}/scripts/packages/run.txt run_packages REGEX "^[a-z]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS scripts/packages/run.txt)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS ${python_range} ${run_packages})

include(CPack)
