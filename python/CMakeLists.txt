# SPDX-License-Identifier: GPL-3.0-or-later
# The build tree holds an importable package: put build/python on PYTHONPATH.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/rjio)

file(GLOB binding_sources CONFIGURE_DEPENDS rjio/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
# The library hides the tile solves, so bindings/tiles.cc links the same object file once more.
target_sources(_native PRIVATE $<FILTER:$<TARGET_OBJECTS:rjio-kernel>,INCLUDE,simd/tiles>)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(_native PRIVATE gnuradio-rjio hwy::hwy)
target_compile_definitions(_native PRIVATE ${rjio_pybind11_definitions})
target_compile_options(_native PRIVATE -O1) # no sample loop is here, and it builds faster
rjio_unite_or_precompile(_native <pybind11/numpy.h> <gnuradio/sync_block.h>)
# Its private names are also those of blocks.cc.
set_source_files_properties(rjio/bindings/beamformer.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})

file(MAKE_DIRECTORY ${package})
# With this the build tree comes before a copy in GNU Radio's own folder. It is never installed.
file(CONFIGURE OUTPUT ${package}/../__init__.py CONTENT
     "import pkgutil\n\n__path__ = pkgutil.extend_path(__path__, __name__)\n")
file(GLOB linked ${package}/*)
foreach(link ${linked})
    if(NOT EXISTS ${link})
        file(REMOVE ${link})
    endif()
endforeach()
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/rjio rjio/*)
list(REMOVE_ITEM entries bindings __pycache__)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/rjio/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

# No gnuradio/__init__.py is installed: it would shadow GNU Radio's own.
set(destination ${rjio_site_dir}/gnuradio/rjio)
install(DIRECTORY rjio/ DESTINATION ${destination}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
install(TARGETS _native LIBRARY DESTINATION ${destination})

# Every path from one installed file to another is relative, so the prefix can be moved.
if(SKBUILD)
    install(TARGETS gnuradio-rjio LIBRARY DESTINATION ${destination})
    set_target_properties(_native PROPERTIES INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)
    return() # pip writes the launcher
endif()
get_filename_component(site_dir ${rjio_site_dir} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH library_from_package ${site_dir}/gnuradio/rjio ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES
    INSTALL_RPATH $ORIGIN/${library_from_package} INSTALL_RPATH_USE_LINK_PATH ON)

set(packages_from_launcher ../python)
configure_file(${PROJECT_SOURCE_DIR}/cmake/gr-rjio.in ${PROJECT_BINARY_DIR}/bin/gr-rjio @ONLY)
file(RELATIVE_PATH packages_from_launcher ${CMAKE_INSTALL_FULL_BINDIR} ${site_dir})
configure_file(${PROJECT_SOURCE_DIR}/cmake/gr-rjio.in ${PROJECT_BINARY_DIR}/install/gr-rjio @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/install/gr-rjio TYPE BIN)
