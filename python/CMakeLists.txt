# SPDX-License-Identifier: GPL-3.0-or-later
# The build tree holds an importable package: put build/python on PYTHONPATH.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/rjio)

file(GLOB binding_sources CONFIGURE_DEPENDS rjio/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-rjio)
target_compile_options(_native PRIVATE -O1) # no sample loop is here, and it builds faster
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})

file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/rjio rjio/*)
list(REMOVE_ITEM entries bindings __pycache__)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/rjio/${entry} ${package}/${entry} SYMBOLIC)
endforeach()
