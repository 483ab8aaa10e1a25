# SPDX-License-Identifier: GPL-3.0-or-later
# Decides between a conda environment and the system, and finds libraries that are new enough.

# A named interpreter chooses the environment. Otherwise the active one does.
if(SKBUILD)
    set(named_interpreter ${Python_EXECUTABLE})
else()
    set(named_interpreter "$CACHE{PYTHON_EXECUTABLE}")
endif()
set(environment "$ENV{CONDA_PREFIX}")
if(IS_ABSOLUTE "${named_interpreter}")
    get_filename_component(environment "${named_interpreter}" REALPATH)
    get_filename_component(environment "${environment}/../.." ABSOLUTE)
endif()

set(rjio_search_only_in "")
if(EXISTS "${environment}/conda-meta" AND EXISTS "${environment}/lib/cmake/gnuradio")
    set(rjio_conda_prefix ${environment})
    # One library from the system would bring all of /usr/include with it.
    set(rjio_search_only_in PATHS ${rjio_conda_prefix} NO_DEFAULT_PATH)
    list(PREPEND CMAKE_PREFIX_PATH ${rjio_conda_prefix})
    set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries go")
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set(CMAKE_INSTALL_PREFIX ${rjio_conda_prefix} CACHE PATH "Where to install" FORCE)
    endif()
endif()

# GNU Radio's own files look for Boost and Python in ways that CMake has retired, and warns of.
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW)
endif()
set(__INCLUDED_GR_PYTHON_CMAKE TRUE) # its include guard: python.cmake finds Python

# Stops with one sentence, which says what is wrong and how conda supplies what is needed.
function(rjio_refuse problem)
    if(rjio_conda_prefix)
        set(cure "run `conda env update -p ${rjio_conda_prefix} -f environment.yml`")
    else()
        set(cure "install that, or build in the conda environment that \
`conda env create -f environment.yml` makes")
    endif()
    message(FATAL_ERROR "gr-rjio needs ${problem}: ${cure} (see docs/install.md).")
endfunction()

function(rjio_require_version title oldest found)
    if(NOT found)
        rjio_refuse("${title} ${oldest} or later, and found none")
    elseif(found VERSION_LESS oldest)
        rjio_refuse("${title} ${oldest} or later, and found ${found}")
    endif()
endfunction()

# rjio_find(TITLE PACKAGE OLDEST [ARGUMENT OF find_package...])
# find_package is given no version: it would pass over the next major one, such as Eigen 5.
macro(rjio_find title package oldest)
    find_package(${package} ${ARGN} CONFIG QUIET ${rjio_search_only_in})
    rjio_require_version("${title}" ${oldest} "${${package}_VERSION}")
    if(NOT ${package}_FOUND) # it is there, but something that it needs is not
        find_package(${package} ${ARGN} CONFIG ${rjio_search_only_in})
        rjio_refuse("the development files of what ${title} depends on, named above")
    endif()
endmacro()
