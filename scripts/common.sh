# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# What the scripts share: installing packages, building, and running from the build tree.
set -euo pipefail

script=$(realpath -- "$0")
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# The active conda environment, if there is one. Each has a build folder of its own.
conda=${CONDA_PREFIX:-}
build=$(realpath -m "${RJIO_BUILD_DIR:-$root/build${conda:+-conda-${conda##*/}}}")

say() { printf '==> %s\n' "$*"; }

die() {
    printf '%s: error: %s\n' "$(basename "$0")" "$*" >&2
    exit 2
}

# Prints the comment at the top of the calling script if the first argument asks for help.
offer_help() {
    case ${1:-} in
    -h | --help)
        sed -n '3,/^[^#]/s/^# \?//p' "$script"
        exit 0
        ;;
    esac
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "there is no sudo here; run this as root, then try again: $*"
    fi
}

need_debian() {
    [[ -z $conda ]] || die "this uses Debian's packages; leave the conda environment first"
}

# A conda environment is the user's to change, so this only says what to run.
check_conda_environment() {
    say "Using the conda environment in $conda"
    local package missing=()
    for package in gnuradio-core cmake eigen libboost-devel libhwy pybind11; do
        compgen -G "$conda/conda-meta/$package-[0-9]*.json" >/dev/null || missing+=("$package")
    done
    ((${#missing[@]} == 0)) || die "the active conda environment lacks ${missing[*]}. Run" \
        "'conda env update -p $conda -f $root/environment.yml', or 'conda deactivate' to use the" \
        "system's GNU Radio"
}

# Installs whichever packages are missing from the named lists in scripts/packages.
need_packages() {
    if [[ -n $conda ]]; then
        check_conda_environment
        return
    fi
    local list package wanted=() missing=()
    for list in "$@"; do
        mapfile -t -O ${#wanted[@]} wanted < <(grep '^[a-z]' "$root/scripts/packages/$list.txt")
    done
    if [[ -n ${RJIO_NO_APT:-} ]] || ! command -v apt-get >/dev/null; then
        say "Not using apt. These packages, or their equivalents, must be there: ${wanted[*]}"
        return
    fi
    for package in "${wanted[@]}"; do
        [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "Installing with apt, as root: ${missing[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q
        -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)
    # One dead third-party source fails the update, though the packages may all be available.
    as_root "${apt[@]}" update || say "The package lists were not all updated; trying anyway"
    as_root "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

# One job a core, but no more than fit in memory: Eigen takes about 1.5 GB a compiler.
build_jobs() {
    local fit
    fit=$(awk '/^MemAvailable/ { print int($2 / 1500000) }' /proc/meminfo)
    echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((fit < 1 ? 1 : fit < $(nproc) ? fit : $(nproc)))}"
}

# configure FOLDER [CMAKE OPTION...]
configure() {
    local folder=$1 first_time=()
    shift
    if [[ ! -f $folder/CMakeCache.txt ]]; then
        command -v ninja >/dev/null && first_time+=(-G Ninja)
        command -v ccache >/dev/null && first_time+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    fi
    cmake -S "$root" -B "$folder" --log-level=WARNING "${first_time[@]}" "$@"
}

# build_module [CMAKE OPTION...]: builds in $build, and sets $python to GNU Radio's interpreter.
build_module() {
    say "Building in $build"
    configure "$build" "$@"
    cmake --build "$build" --parallel "$(build_jobs)"
    python=$(sed -n 's/^PYTHON_EXECUTABLE:[A-Z]*=//p' "$build/CMakeCache.txt")
}

# Points the shell, Python and Companion at the build tree.
use_build_tree() {
    export PATH=$build/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc
}

# native_tests FOLDER [WRAPPER...]
native_tests() {
    "${@:2}" ctest --test-dir "$1" --output-on-failure --no-tests=error --parallel "$(nproc)"
}

# Installs the named list from PyPI into $build/venv, which also sees the system's packages.
need_pypi_packages() {
    local list=$root/scripts/packages/$1.txt installed=$build/venv/$1.txt
    cmp -s "$list" "$installed" && return
    say "Installing from PyPI into $build/venv: $(grep '^[a-z]' "$list" | xargs)"
    [[ -x $build/venv/bin/pip ]] || "$python" -m venv --system-site-packages "$build/venv"
    "$build/venv/bin/python" -m pip install --quiet --disable-pip-version-check -r "$list"
    cp "$list" "$installed"
}
