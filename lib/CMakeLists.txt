# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS
     simd/*.cc core/*.cc spatial/*.cc algorithms/*.cc stream/*.cc scene/*.cc)
add_library(rjio-kernel OBJECT ${kernel_sources})
target_include_directories(rjio-kernel PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(rjio-kernel PUBLIC Eigen3::Eigen hwy::hwy gnuradio::gnuradio-fft fftw3f::fftw3f)
# Inputs are screened, so the library call that rescues infinite complex products is only a cost.
target_compile_options(rjio-kernel PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range> -fno-math-errno)
rjio_precompile(rjio-kernel <Eigen/Core>)

# GCC would turn the copy of each short row into a call of memcpy, which takes five times as long.
set_source_files_properties(simd/kernels.cc PROPERTIES SKIP_PRECOMPILE_HEADERS ON
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-loop-distribute-patterns>)

file(GLOB_RECURSE block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-rjio SHARED ${block_sources})
target_include_directories(gnuradio-rjio PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gnuradio-rjio PUBLIC gnuradio::gnuradio-runtime PRIVATE rjio-kernel)
target_compile_features(gnuradio-rjio PUBLIC cxx_std_17)
rjio_unite_or_precompile(gnuradio-rjio <Eigen/Core> <gnuradio/sync_block.h>)
set_target_properties(gnuradio-rjio PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
# Classes grow from one minor version to the next, so programs in C++ must be built again.
if(NOT SKBUILD) # a wheel cannot hold the version links
    set_target_properties(gnuradio-rjio PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
