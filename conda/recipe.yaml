# SPDX-License-Identifier: GPL-3.0-or-later
# rattler-build build --recipe conda --channel conda-forge --output-dir FOLDER
context:
  version: 1.2.0

package:
  name: gr-rjio
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  skip: not linux
  script:
    - cmake -S . -B build-recipe -G Ninja ${CMAKE_ARGS} -DPYTHON_EXECUTABLE="$PYTHON"
    - cmake --build build-recipe --parallel "$CPU_COUNT"
    - cmake --install build-recipe

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake
    - ninja
    - pkg-config
  host:
    - eigen >=3.4
    - fftw
    - fmt
    - gmp
    - gnuradio-core >=3.10.12
    - libboost-devel
    - libhwy >=1.0
    - numpy >=1.24
    - pybind11
    - pybind11-abi
    - python
    - spdlog
    - volk
  run:
    - gnuradio-grc
    - h5py
    - matplotlib-base
    - numpy >=1.24
    - pyqt 5.*
    - pyqtgraph
    - pysoundfile
    - python
    - scipy
    - threadpoolctl
    - tqdm

tests:
  - script:
      - gr-rjio doctor
      - grcc -o . "$PREFIX/share/gnuradio/examples/rjio/headless.grc"
      - python headless.py

about:
  summary: Robust adaptive beamforming for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
