# SPDX-License-Identifier: GPL-3.0-or-later
# rjio_precompile(TARGET HEADER...): other people's headers only, so that no edit rebuilds them.
function(rjio_precompile target)
    if(RJIO_PRECOMPILED_HEADERS)
        target_precompile_headers(${target} PRIVATE
            <algorithm> <complex> <functional> <future> <map> <memory> <optional> <random>
            <sstream> <variant> <vector> ${ARGN})
    endif()
endfunction()

# The same for a target whose files instantiate the same templates, which no header can spare them.
function(rjio_unite_or_precompile target)
    if(RJIO_UNITY_BUILD)
        set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    else()
        rjio_precompile(${target} ${ARGN})
    endif()
endfunction()
