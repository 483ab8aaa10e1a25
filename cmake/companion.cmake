# SPDX-License-Identifier: GPL-3.0-or-later
# Companion's block descriptions and the example flowgraphs.
if(SKBUILD)
    set(share ${SKBUILD_DATA_DIR}/share/gnuradio)
else()
    set(share ${CMAKE_INSTALL_DATADIR}/gnuradio)
endif()
install(DIRECTORY grc/ DESTINATION ${share}/grc/blocks FILES_MATCHING PATTERN *.yml
        PATTERN forms EXCLUDE)
install(DIRECTORY examples/ DESTINATION ${share}/examples/rjio USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)

# The build tree has the shape of a prefix, so that `gr-rjio doctor` finds its blocks too.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/gnuradio/grc)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/grc ${PROJECT_BINARY_DIR}/share/gnuradio/grc/blocks SYMBOLIC)
