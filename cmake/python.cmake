# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the interpreter that imports gnuradio, GNU Radio's own pybind11, and where packages go.

# GNU Radio's CMake files overwrite the variable, so the user's choice is read from the cache.
set(candidates "$CACHE{PYTHON_EXECUTABLE}")
if(NOT candidates)
    find_program(RJIO_PYTHON_ON_PATH python3)
    mark_as_advanced(RJIO_PYTHON_ON_PATH)
    set(candidates ${PYTHON_EXECUTABLE} /usr/bin/python3 ${RJIO_PYTHON_ON_PATH})
endif()

if(SKBUILD)
    # pip has chosen, and its build environment hides the system's packages from any check.
    set(interpreter ${Python_EXECUTABLE})
else()
    foreach(candidate ${candidates})
        execute_process(COMMAND ${candidate} -c "import gnuradio.gr"
                        RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
        if(status EQUAL 0)
            set(interpreter ${candidate})
            break()
        endif()
    endforeach()
endif()
if(NOT interpreter)
    message(FATAL_ERROR "No Python here can import gnuradio (tried: ${candidates}). "
                        "Name the one that can with -DPYTHON_EXECUTABLE=/path/to/python3.")
endif()
unset(PYTHON_EXECUTABLE)
set(PYTHON_EXECUTABLE ${interpreter} CACHE FILEPATH "The interpreter that imports gnuradio" FORCE)

find_program(RJIO_GNURADIO_CONFIG_INFO gnuradio-config-info)
mark_as_advanced(RJIO_GNURADIO_CONFIG_INFO)
execute_process(COMMAND ${RJIO_GNURADIO_CONFIG_INFO} --pybind OUTPUT_VARIABLE answer ERROR_QUIET)
string(REGEX MATCH "^[0-9]+\\.[0-9]+\\.[0-9]+" wanted_pybind11 "${answer}")
if(wanted_pybind11)
    find_package(pybind11 ${wanted_pybind11} EXACT QUIET CONFIG)
endif()
if(NOT pybind11_FOUND)
    find_package(pybind11 REQUIRED CONFIG)
    # Not an error: neighbouring versions often share an ABI, and distributions rely on that.
    if(wanted_pybind11)
        message(WARNING "GNU Radio was built with pybind11 ${wanted_pybind11}, but only "
                        "${pybind11_VERSION} was found. If `gr-rjio doctor` reports a mismatch, "
                        "install ${wanted_pybind11} and pass -Dpybind11_DIR=ITS_CMAKE_FOLDER.")
    endif()
endif()

# Only the user's own value counts: GNU Radio's default is a folder that Debian does not search.
set(GR_PYTHON_DIR "$CACHE{GR_PYTHON_DIR}")
if(SKBUILD)
    set(rjio_site_dir .)
elseif(IS_ABSOLUTE "${GR_PYTHON_DIR}")
    file(RELATIVE_PATH rjio_site_dir ${CMAKE_INSTALL_PREFIX} ${GR_PYTHON_DIR})
elseif(GR_PYTHON_DIR)
    set(rjio_site_dir ${GR_PYTHON_DIR})
else()
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/site_dir.py ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE rjio_site_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(NOT rjio_site_dir)
        message(FATAL_ERROR "${PYTHON_EXECUTABLE} named no package folder: set GR_PYTHON_DIR.")
    endif()
endif()
message(STATUS "gr-rjio: ${PYTHON_EXECUTABLE}, pybind11 ${pybind11_VERSION}, "
               "package in ${CMAKE_INSTALL_PREFIX}/${rjio_site_dir}")
