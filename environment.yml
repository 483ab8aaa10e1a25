# Everything that building, running and testing gr-rjio needs, with no system package:
#     conda env create -f environment.yml && conda activate gr-rjio
name: gr-rjio
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build
  - c-compiler
  - cxx-compiler
  - cmake
  - eigen >=3.4
  - fftw
  - git
  - gmp
  - libboost-devel
  - libhwy >=1.0
  - ninja
  - pip
  - pkg-config
  - pybind11
  - scikit-build-core >=0.11
  # To run
  - gnuradio-core >=3.10.12
  - gnuradio-grc
  - gnuradio-iio
  - gnuradio-qtgui
  - gnuradio-soapy
  - gnuradio-uhd
  - gnuradio-zeromq
  - h5py
  - matplotlib-base
  - numpy
  - pyqt 5.*
  - pyqtgraph
  - pysoundfile
  - qwt 6.3.0 *_0  # later builds are for Qt 6, beside which the Qt 5 sinks of GNU Radio abort
  - scipy
  - threadpoolctl
  - tqdm
  # To test
  - cvxopt
  - hypothesis
  - pytest
  - pytest-timeout
  - pytest-xdist
  - xdotool
  - xorg-xvfb-server
  - pip:
      - sigmf==1.14.0
