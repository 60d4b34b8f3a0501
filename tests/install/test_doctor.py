# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar doctor`, on this installation and on broken copies of it."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar._support import system

PACKAGE = Path(sdpolar.__file__).parent


def doctor(*words, python=sys.executable, **changes):
    program = "import sys; from gnuradio.sdpolar.cli import main; sys.exit(main())"
    return subprocess.run(
        [python, "-c", program, "doctor", *words],
        env={**os.environ, **changes},
        capture_output=True,
        text=True,
        timeout=300,
    )


@pytest.fixture
def copy_without(tmp_path):
    def copy(extension):
        to = tmp_path / "gnuradio" / "sdpolar"
        shutil.copytree(PACKAGE, to, ignore=shutil.ignore_patterns(f"{extension}.*", "__pycache__"))
        return to

    return copy


def test_a_healthy_installation():
    done = doctor()
    assert done.returncode == 0, done.stdout
    assert "FIX" not in done.stdout
    assert f"uses {sdpolar.instruction_sets()[0]}" in done.stdout
    assert doctor("--env").stdout == ""


def test_the_lines_for_grc_cure_it():
    done = doctor(GRC_BLOCKS_PATH="/nowhere")
    assert done.returncode == 1 and "cannot see the blocks" in done.stdout
    lines = doctor("--env", GRC_BLOCKS_PATH="/nowhere").stdout
    shell = subprocess.check_output(
        ["sh", "-c", lines + 'printf %s "$GRC_BLOCKS_PATH"'], env={"GRC_BLOCKS_PATH": "/nowhere"}, text=True
    )
    assert shell.endswith(":/nowhere")
    assert doctor(GRC_BLOCKS_PATH=shell).returncode == 0


def test_a_python_without_gnu_radio(tmp_path):
    import numpy

    venv.create(tmp_path / "venv")
    (tmp_path / "only").mkdir()
    (tmp_path / "only" / "numpy").symlink_to(Path(numpy.__file__).parent)
    done = doctor(python=tmp_path / "venv/bin/python", PYTHONPATH=f"{PACKAGE.parents[1]}:{tmp_path / 'only'}")
    assert done.returncode == 1 and "wrong Python" in done.stdout and "--system-site-packages" in done.stdout


def test_a_core_built_for_another_python(copy_without):
    done = doctor(PYTHONPATH=str(copy_without("_core").parents[1]))
    assert done.returncode != 0 and "Use the Python that it was built for" in done.stderr


def test_glue_built_with_another_pybind11(copy_without):
    package = copy_without("_glue")
    (package / "_glue.py").write_text("raise ImportError('type x referenced unknown base type y')")
    done = doctor(PYTHONPATH=str(package.parents[1]))
    assert done.returncode == 1 and "wrong pybind11" in done.stdout


def test_an_old_sigmf(tmp_path):
    (tmp_path / "sigmf-1.5.1.dist-info").mkdir()
    (tmp_path / "sigmf-1.5.1.dist-info" / "METADATA").write_text("Name: sigmf\nVersion: 1.5.1\n")
    done = doctor(PYTHONPATH=f"{tmp_path}:{PACKAGE.parents[1]}")
    assert done.returncode == 1 and "1.5.1 is too old" in done.stdout and "sigmf>=1.6" in done.stdout


@pytest.mark.parametrize(
    ("conda", "programs", "advice"),
    [
        (None, ["apt", "conda"], "apt install gnuradio gnuradio-dev"),
        (None, ["dnf"], "dnf install gnuradio-devel"),
        (None, [], "from your system's packages, or in a conda environment from conda-forge: gnuradio"),
        (Path("/radio"), ["apt", "micromamba"], "micromamba install -p /radio -c conda-forge gnuradio"),
        (Path("/radio"), ["apt"], "conda install -p /radio -c conda-forge gnuradio"),
    ],
)
def test_advice_suits_the_system(conda, programs, advice, tmp_path, monkeypatch):
    for program in programs:
        (tmp_path / program).touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("MAMBA_EXE", raising=False)
    monkeypatch.setattr(system, "CONDA", conda)
    assert system.how_to_install("GNU Radio") == advice


def test_the_advice_is_for_the_system_that_runs_the_tests(copy_without):
    done = doctor(PYTHONPATH=str(copy_without("_glue").parents[1]))
    under_conda = Path(sys.base_prefix, "conda-meta").exists()
    assert done.returncode == 1 and (f"-p {sys.base_prefix} -c conda-forge" in done.stdout) == under_conda
    assert not (under_conda and "apt install" in done.stdout)
