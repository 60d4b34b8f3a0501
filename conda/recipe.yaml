# SPDX-License-Identifier: GPL-3.0-or-later
# rattler-build build --recipe conda --output-dir ../channel
context:
  version: 1.0.0

package:
  name: gr-sdpolar
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  skip: win
  script:
    - >-
      cmake -S . -B build -G Ninja $CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release -DSDPOLAR_TESTS=OFF
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DPython3_EXECUTABLE="$PYTHON"
    - cmake --build build -j "$CPU_COUNT"
    - cmake --install build --strip

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.18
    - ninja
    - pkg-config
  host:
    - fmt
    - gmp
    - gnuradio-core >=3.10.5
    - libboost-devel
    - libhwy >=1.0.3
    - pybind11
    - pybind11-abi
    - python >=3.10
    - spdlog
    - volk
  run:
    - matplotlib-base >=3.6
    - numpy >=1.24
    - rich >=13
    - scipy >=1.10
  ignore_run_exports:
    from_package:
      - libhwy # only its headers are used

tests:
  - script:
      - test "$(sdpolar --version)" = "sdpolar ${{ version }}"
      - sdpolar doctor
      - sdpolar demo

about:
  summary: CRC-polar codes and a fast list decoder for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
