# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Threads REQUIRED)
add_custom_target(native-tests)
foreach(name allocation_test auto_test simd_test stress_test tiles_test)
    add_executable(${name} ${name}.cc)
    target_link_libraries(${name} PRIVATE rjio-kernel Threads::Threads)
    add_dependencies(native-tests ${name})
    add_test(NAME ${name} COMMAND ${name})
endforeach()
target_link_options(allocation_test PRIVATE
    LINKER:--wrap=malloc,--wrap=calloc,--wrap=_Znwm,--wrap=_ZnwmSt11align_val_t)
