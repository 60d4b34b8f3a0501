# SPDX-License-Identifier: GPL-3.0-or-later
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.sdpolar.cli import main


@pytest.fixture
def sdpolar(tmp_path, monkeypatch, capfd):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split())
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def send(sdpolar):
    """Encodes `data`, and gives its soft values with noise of standard deviation `sigma`."""

    def run(data, flags="", sigma=0.5):
        Path("sent").write_bytes(data)
        assert sdpolar(f"encode sent -o coded {flags}").status == 0
        signs = 2 * np.fromfile("coded", np.uint8).astype(np.float32) - 1
        return signs + np.float32(sigma) * np.random.default_rng(0).standard_normal(len(signs), np.float32)

    return run


@pytest.fixture
def receive(sdpolar):
    """Decodes an array from a file without a header. The result's `data` is what was written."""

    def run(soft, flags=""):
        soft.tofile("soft")
        Path("got").unlink(missing_ok=True)
        result = sdpolar(f"decode soft -o got {flags}")
        result.data = Path("got").read_bytes() if Path("got").exists() else None
        return result

    return run


@pytest.fixture
def data():
    return np.random.default_rng(1).bytes(1000)


@pytest.fixture
def sox(tmp_path):
    """Runs sox in the test's folder, with its random numbers fixed, and gives its standard output."""
    if not shutil.which("sox"):
        pytest.skip("sox is not installed")
    return lambda line, **options: subprocess.check_output(
        ["sox", "-R", "-V1", *line.split()], cwd=tmp_path, **options
    )
