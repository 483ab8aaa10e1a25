# SPDX-License-Identifier: GPL-3.0-or-later
# Our blocks derive from classes in GNU Radio's bindings, which pybind11 shares only between modules
# with the same ABI tag, such as v4_gcc_libstdcpp_cxxabi1017. This makes ours equal gnuradio_abi.

set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)

find_program(RJIO_GNURADIO_CONFIG_INFO gnuradio-config-info)
mark_as_advanced(RJIO_GNURADIO_CONFIG_INFO)
execute_process(COMMAND ${RJIO_GNURADIO_CONFIG_INFO} --pybind OUTPUT_VARIABLE answer ERROR_QUIET)
string(REGEX MATCH "^[0-9]+\\.[0-9]+\\.[0-9]+" gnuradio_pybind11 "${answer}")
if(gnuradio_pybind11) # among several, the very same is the safest
    find_package(pybind11 ${gnuradio_pybind11} EXACT QUIET CONFIG ${rjio_search_only_in})
endif()
if(NOT pybind11_FOUND)
    rjio_find(pybind11 pybind11 2.10)
endif()

if(NOT gnuradio_abi MATCHES "^v([0-9]+)(.*)")
    message(WARNING "GNU Radio's pybind11 ABI could not be read. Run `gr-rjio doctor` afterwards.")
    return()
endif()
set(layout ${CMAKE_MATCH_1})

# The rest of the tag only names GNU Radio's compiler, or nothing on conda-forge. We link to the
# same C++ library whichever compiler builds us, so it is copied.
set(rjio_pybind11_definitions
    PYBIND11_COMPILER_TYPE="${CMAKE_MATCH_2}" PYBIND11_STDLIB="" PYBIND11_BUILD_ABI="")

# The number is the layout of pybind11's tables, and must really be the same.
include(CheckCXXSourceCompiles)
include(CMakePushCheckState)
string(MAKE_C_IDENTIFIER RJIO_PYBIND11_${pybind11_VERSION}_HAS_ABI_${layout} same_layout)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_INCLUDES ${pybind11_INCLUDE_DIRS} ${Python_INCLUDE_DIRS})
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
check_cxx_source_compiles("#include <pybind11/detail/internals.h>
    static_assert(PYBIND11_INTERNALS_VERSION == ${layout});" ${same_layout})
unset(CMAKE_TRY_COMPILE_TARGET_TYPE)
cmake_pop_check_state()
if(NOT ${same_layout})
    unset(${same_layout} CACHE)
    unset(pybind11_DIR CACHE)
    rjio_refuse("a pybind11 with GNU Radio's ABI (v${layout}, as in pybind11 ${gnuradio_pybind11}), \
and found pybind11 ${pybind11_VERSION}")
endif()
