# SPDX-License-Identifier: GPL-3.0-or-later
"""What cannot work is refused by the build, with the way out."""

import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import sdpolar

ROOT = Path(__file__).parents[2]
EXTENSIONS = Path(sdpolar.__file__).parent


def refusal(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode != 0, done.stdout
    return " ".join(done.stderr.split())


def configure(folder, *options):
    return refusal("cmake", "-S", ROOT, "-B", folder / "build", "-DSDPOLAR_PYTHON=OFF", *options)


def gnuradio_in(folder, version, config=""):
    """Options that leave CMake no other GNU Radio than one of this version."""
    package = folder / "lib/cmake/gnuradio"
    package.mkdir(parents=True)
    (package / "GnuradioConfig.cmake").write_text(config)
    (package / "GnuradioConfigVersion.cmake").write_text(f"""
set(PACKAGE_VERSION {version})
if(NOT PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION)
    set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
""")
    return f"-DCMAKE_FIND_ROOT_PATH={folder}", "-DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY"


@pytest.mark.parametrize("version", ["3.10.1.1", "3.10.4.0"])
def test_an_old_gnu_radio(tmp_path, version):
    said = configure(tmp_path, *gnuradio_in(tmp_path, version))
    assert f"GNU Radio {version} is too old" in said and "3.10.5 or later" in said and "conda-forge" in said


def test_a_gnu_radio_without_what_it_builds_on(tmp_path):
    config = "include(CMakeFindDependencyMacro)\nfind_dependency(Volk)"
    said = configure(tmp_path, *gnuradio_in(tmp_path, "3.10.5.0", config))
    assert "dependency Volk could not be found" in said and "run.conda" in said


@pytest.mark.parametrize("version", ["0.17.0", "1.0.2"])
def test_an_old_highway(tmp_path, version):
    (tmp_path / "hwy").mkdir()
    numbers = zip(("MAJOR", "MINOR", "PATCH"), version.split("."), strict=True)
    (tmp_path / "hwy/highway.h").write_text("".join(f"#define HWY_{a} {b}\n" for a, b in numbers))
    said = configure(tmp_path, "-DSDPOLAR_GNURADIO=OFF", f"-DHWY_INCLUDE_DIR={tmp_path}")
    assert f"Highway {version} in" in said and "older than 1.0.3" in said and "libhwy" in said


def test_bindings_that_do_not_load_beside_gnu_radios(tmp_path):
    """Another name for pybind11's registry of types is what another pybind11 or compiler gives."""
    (glue,) = EXTENSIONS.glob("_glue.*.so")
    check = [sys.executable, ROOT / "cmake/check_bindings.py"]
    subprocess.run([*check, glue, "its tools"], check=True)
    other = tmp_path / glue.name
    other.write_bytes(glue.read_bytes().replace(b"__pybind11_internals_v", b"__pybind11_internals_w"))
    said = refusal(*check, other, "other tools")
    assert "built with other tools" in said and "unknown base type" in said
