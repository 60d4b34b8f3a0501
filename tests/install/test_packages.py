# SPDX-License-Identifier: GPL-3.0-or-later
"""Where scripts/run takes its packages from. The package managers here only say what they were asked."""

import shutil
import subprocess
from pathlib import Path

import pytest

SETUP = Path(__file__).parents[2] / "scripts/setup.sh"
needs_dpkg = pytest.mark.skipif(not shutil.which("dpkg"), reason="dpkg compares the versions")


@pytest.fixture
def machine(tmp_path):
    def run(*programs, apt_offers=None, **variables):
        folder = tmp_path / "bin"
        folder.mkdir()
        for name in ("dirname", "sed", "cksum", "cut", "cat", "sort", "comm", "grep", "mkdir", "id", "dpkg"):
            (folder / name).symlink_to(shutil.which(name) or "absent")
        scripts = {name: f'echo "ran {name} $*"; exit 1' for name in programs}
        if apt_offers:
            scripts |= {"apt-cache": f"echo '  Candidate: {apt_offers}'", "dpkg-query": "exit 1"}
            scripts |= {name: 'echo "ran apt-get"; exit 1' for name in ("apt-get", "sudo")}
        for name, script in scripts.items():
            (folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / name).chmod(0o755)
        done = subprocess.run(
            [shutil.which("bash"), "-euc", f". '{SETUP}'; install_needs run"],
            env={"PATH": str(folder), "SDPOLAR_BUILD_DIR": str(tmp_path), **variables},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 1
        return done.stderr

    return run


@pytest.fixture
def environment(tmp_path):
    def make(name, *packages):
        (tmp_path / name / "conda-meta").mkdir(parents=True)
        for package in packages:
            (tmp_path / name / "conda-meta" / f"{package}-3.10.12-0.json").touch()
        return {"CONDA_PREFIX": str(tmp_path / name), "CONDA_DEFAULT_ENV": name}

    return make


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_without_apt_it_makes_an_environment(machine, tool, tmp_path):
    assert f"ran {tool} create -y -q -p {tmp_path}/env " in machine(tool)


def test_with_neither_it_lists_what_to_install(machine):
    said = machine()
    assert "micromamba" in said and "libhwy-dev" in said


@needs_dpkg
@pytest.mark.parametrize("name", ["base", "radio"])
def test_an_active_environment_gains_only_what_it_lacks(machine, environment, name, tmp_path):
    said = machine("conda", apt_offers="3.10.5.1-3", **environment(name, "gnuradio", "gnuradio-core"))
    assert f"ran conda install --freeze-installed -y -q -p {tmp_path / name} " in said
    assert "libhwy" in said and "gnuradio" not in said.replace(str(tmp_path), "")


@needs_dpkg
def test_a_base_environment_without_gnu_radio_is_left_alone(machine, environment):
    said = machine("conda", apt_offers="3.10.5.1-3", **environment("base"))
    assert "ran apt-get" in said and "ran conda" not in said


@needs_dpkg
def test_an_old_gnu_radio_in_apt_is_refused_before_anything_is_installed(machine):
    said = machine(apt_offers="3.10.1.1-2")
    assert "3.10.1.1-2, and the blocks need 3.10.5" in said and "conda" in said and "ran" not in said.split()


@needs_dpkg
def test_conda_stands_in_for_an_old_gnu_radio_in_apt(machine):
    assert "ran mamba create" in machine("mamba", apt_offers="3.10.1.1-2")
