# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the interpreter that imports gnuradio, a pybind11 that suits it, and where packages go.

# Sets `described` to what describe_python.py prints, or to nothing if that fails.
function(rjio_describe)
    execute_process(COMMAND ${ARGN} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/describe_python.py
                    OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    set(described "${answer}" PARENT_SCOPE)
endfunction()

# GNU Radio's CMake files have set PYTHON_EXECUTABLE to the interpreter that it was built for.
if(SKBUILD)
    set(candidates ${named_interpreter} ${PYTHON_EXECUTABLE})
elseif(named_interpreter)
    set(candidates ${named_interpreter})
else()
    find_program(RJIO_PYTHON_ON_PATH python3)
    mark_as_advanced(RJIO_PYTHON_ON_PATH)
    set(candidates ${PYTHON_EXECUTABLE} /usr/bin/python3 ${RJIO_PYTHON_ON_PATH})
endif()
foreach(interpreter ${candidates})
    rjio_describe(${interpreter})
    if(SKBUILD AND NOT described)
        rjio_describe(${interpreter} -E) # pip's PYTHONPATH hides the installed packages
    endif()
    if(described)
        set(gnuradio_interpreter ${interpreter})
        break()
    endif()
endforeach()

if(described)
    list(POP_FRONT described python_version numpy_version gnuradio_abi)
    rjio_require_version(Python 3.10 ${python_version})
    rjio_require_version(NumPy 1.24 ${numpy_version})
elseif(NOT SKBUILD)
    message(FATAL_ERROR "No Python here can import gnuradio (tried: ${candidates}). "
                        "Name the one that can with -DPYTHON_EXECUTABLE=/path/to/python3.")
endif()
if(SKBUILD)
    set(gnuradio_interpreter ${named_interpreter}) # pip has chosen
endif()
unset(PYTHON_EXECUTABLE)
set(PYTHON_EXECUTABLE ${gnuradio_interpreter}
    CACHE FILEPATH "The interpreter that imports gnuradio" FORCE)

include(${CMAKE_CURRENT_LIST_DIR}/pybind11.cmake)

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
message(STATUS "gr-rjio: ${PYTHON_EXECUTABLE}, pybind11 ${pybind11_VERSION}, Eigen ${Eigen3_VERSION}, "
               "package in ${CMAKE_INSTALL_PREFIX}/${rjio_site_dir}")
