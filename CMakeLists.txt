# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-rjio VERSION 1.2.0 LANGUAGES CXX C
        DESCRIPTION "Robust adaptive beamforming for GNU Radio")

option(RJIO_PYTHON "Build the Python package, the command and the Companion blocks" ON)
option(RJIO_NATIVE_TESTS "Build the C++ test programs in tests/native" OFF)
option(RJIO_PRECOMPILED_HEADERS "Parse Eigen, GNU Radio and pybind11 once for each target" OFF)
option(RJIO_UNITY_BUILD "Compile the blocks as one file, and the bindings as another" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra)

include(cmake/dependencies.cmake)
include(GNUInstallDirs)
rjio_find("GNU Radio" Gnuradio 3.10.5 COMPONENTS fft)
rjio_find(Eigen Eigen3 3.4)
rjio_find(Highway hwy 1.0)
find_package(FFTW3f REQUIRED) # by the module that comes with GNU Radio

include(cmake/precompile.cmake)
add_subdirectory(lib)
if(RJIO_PYTHON)
    include(cmake/python.cmake)
    add_subdirectory(python)
    include(cmake/companion.cmake)
endif()
if(RJIO_NATIVE_TESTS)
    enable_testing()
    add_subdirectory(tests/native)
endif()
# A wheel holds the Python package alone, and pip removes it.
if(NOT SKBUILD)
    include(cmake/install.cmake)
    include(cmake/deb.cmake)
endif()
