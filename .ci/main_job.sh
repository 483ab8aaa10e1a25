# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# What the checks of an installation share. Sourcing this moves to a folder outside the checkout.
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/common.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$root/examples/headless.grc" "$work"
cd "$work"
unset PYTHONPATH GRC_BLOCKS_PATH
# Python's own prefix is the only one, so that nothing in the user's home stands in for a package.
export PYTHONNOUSERSITE=1
CMAKE_BUILD_PARALLEL_LEVEL=$(build_jobs)
export CMAKE_BUILD_PARALLEL_LEVEL CCACHE_BASEDIR=$root

# main_job PYTHON COMMAND: first takes the steps that the installation says are left.
main_job() (
    eval "$("$2" doctor --steps | grep '^ *export ' || true)"
    gr-rjio doctor
    "$1" -c 'import numpy; from gnuradio import rjio
numpy.save("x.npy", rjio.scenes.Scene(rjio.ula(4), 10, [(-35, 30)]).draw(20000).samples)'
    gr-rjio beamform x.npy -o y.npy --array ula:4:0.5 --look 10 | grep 'interferers: -35.0'
    grcc -o . headless.grc >/dev/null
    "$1" headless.py | grep 'SINR 20\.'
)

# assert_gone PYTHON
assert_gone() {
    if "$1" -c 'from gnuradio import rjio' 2>/dev/null; then
        die "gr-rjio still imports after it was removed"
    fi
}

# pip_build SOURCE PIP ARGUMENT...: uses the compiler that the scripts do, and a folder beside the
# sources, so that ccache sees the same commands and compiles nothing again.
pip_build() {
    local sources=$root
    [[ $1 != git+* ]] || sources=$work # pip clones into TMPDIR
    rm -rf "$root/build-pip"
    CXX=c++ TMPDIR=$work CCACHE_BASEDIR=$sources CMAKE_CXX_COMPILER_LAUNCHER=ccache \
        SKBUILD_BUILD_DIR=build-pip "${@:2}" --quiet "$1"
}

# check_consumer PREFIX: a C++ project finds the library, links to it and runs.
check_consumer() {
    cmake -S "$root/tests/consumer" -B consumer -DCMAKE_PREFIX_PATH="$1" --log-level=WARNING
    cmake --build consumer
    consumer/consumer
}
