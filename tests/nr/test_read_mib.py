# SPDX-License-Identifier: GPL-3.0-or-later
"""The example that reads a MIB from IQ samples, on signals built from py3gpp's sequences."""

import dataclasses
import importlib
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import py3gpp
import pytest
from gnuradio.sdpolar import nr
from hypothesis import given, settings
from hypothesis import strategies as st
from sigmf import sigmffile

FOLDER = Path(__file__).resolve().parents[2] / "examples" / "nr"
MIB = nr.Mib(frame_number=789, half_frame=1, ssb_subcarrier_offset=22, control_resource_set_zero=11)


@pytest.fixture
def read_mib(monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    main = importlib.import_module("read_mib").main

    def run(*words):
        status = main([str(word) for word in words])
        return (status, *capsys.readouterr())

    return run


def signal(
    cell_id, index, *, mib=MIB, l_max=8, rate=11.52e6, spacing=30e3, offset=0.0, start=1e-3, length=3e-3
):
    """One block with unit power in each subcarrier, an echo, and a phase of its own on each symbol."""
    grid = np.zeros(960, complex)
    grid[py3gpp.nrPSSIndices()] = py3gpp.nrPSS(cell_id)
    grid[py3gpp.nrSSSIndices()] = py3gpp.nrSSS(cell_id)
    pilots = index + 4 * mib.half_frame if l_max == 4 else index % 8
    grid[py3gpp.nrPBCHDMRSIndices(cell_id)] = py3gpp.nrPBCHDMRS(cell_id, pilots)
    coded = nr.Pbch().encode(mib.to_bits(cell_id, l_max)).astype(int)
    grid[py3gpp.nrPBCHIndices(cell_id)] = py3gpp.nrPBCH(cell_id, index % 8, coded)
    tones = np.arange(-120, 120)
    grid = grid.reshape(4, 240) * (0.9 + 0.44j * np.exp(-2j * np.pi * tones * 0.02))
    time = np.arange(round(length * rate)) / rate
    samples = np.zeros(len(time), complex)
    prefix = 144 / 2048
    for number, symbol in enumerate(grid):
        within = (time - start) * spacing - number * (1 + prefix) - prefix
        on = (within >= -prefix) & (within < 1)
        samples[on] = np.exp(2j * np.pi * np.outer(within[on], tones) + 2.1j * number**2) @ symbol
    return samples * np.exp(2j * np.pi * offset * time) / np.sqrt(rate / spacing)


def noisy(samples, snr_db, seed=0):
    noise = np.random.default_rng(seed).normal(size=2 * len(samples)).view(complex)
    return (samples + noise * np.sqrt(10 ** (-snr_db / 10) / 2)).astype(np.complex64)


def headings(out):
    found = re.findall(r"cell id (\d+), sync block (\d+) at (\S+) ms, (\S+) kHz", out)
    return [(int(cell), int(index), float(ms), float(khz)) for cell, index, ms, khz in found]


def fields(out):
    return dict(line.split() for line in out.splitlines() if line.startswith("  "))


def write_sigmf(folder, samples, **changes):
    samples.tofile(folder / "cell.sigmf-data")
    head = {"core:datatype": "cf32_le", "core:sample_rate": 11.52e6, "core:version": "1.0.0"}
    head.update({f"core:{name}": value for name, value in changes.items()})
    meta = {"global": head, "captures": [{"core:sample_start": 0}], "annotations": []}
    (folder / "cell.sigmf-meta").write_text(json.dumps(meta))
    return folder / "cell.sigmf-meta"


@pytest.mark.parametrize(
    "cell_id, index, l_max, rate, spacing, offset, snr_db",
    [
        (500, 0, 8, 7.68e6, 30, 0, 30),
        (0, 7, 8, 11.52e6, 30, 52_300, -2),
        (1007, 2, 4, 3.84e6, 15, -11_000, 0),
        (334, 5, 8, 10e6, 30, -97_500, 0),  # no whole number of samples in a symbol
        (71, 43, 64, 61.44e6, 120, 88_000, 0),
        (72, 63, 64, 61.44e6, 240, -30_000, 3),
    ],
)
def test_a_noisy_block_off_tune(read_mib, tmp_path, cell_id, index, l_max, rate, spacing, offset, snr_db):
    mib = MIB if l_max < 64 else nr.Mib(77, 0, 120, 9, ssb_index_high=index // 8)
    sent = signal(cell_id, index, mib=mib, l_max=l_max, rate=rate, spacing=spacing * 1e3, offset=offset)
    noisy(sent, snr_db).tofile(tmp_path / "iq")
    status, out, _ = read_mib(tmp_path / "iq", "--sample-rate", rate, "--spacing", spacing)
    assert status == 0
    assert headings(out) == [
        (cell_id, index, pytest.approx(1.0, abs=0.002), pytest.approx(offset / 1e3, abs=0.1 * spacing))
    ]
    assert fields(out) == {name: str(value) for name, value in dataclasses.asdict(mib).items()}


def test_sigmf_from_the_command_line(tmp_path):
    path = write_sigmf(tmp_path, noisy(signal(123, 3, offset=20e3), 5))
    command = [sys.executable, FOLDER / "read_mib.py", path, "--spacing", "30"]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert headings(out)[0][:2] == (123, 3)
    assert fields(out)["frame_number"] == "789"


@pytest.mark.parametrize(
    "name, kind, scale, zero", [("cs16", "<i2", 3000, 0), ("cs8", "i1", 20, 0), ("cu8", "u1", 20, 128)]
)
def test_integer_samples(read_mib, tmp_path, name, kind, scale, zero):
    np.rint(noisy(signal(9, 1), 5).view(np.float32) * scale + zero).astype(kind).tofile(tmp_path / "iq")
    _, out, _ = read_mib(tmp_path / "iq", "--sample-rate", 11.52e6, "--spacing", 30, "--format", name)
    assert [found[:2] for found in headings(out)] == [(9, 1)]


@pytest.mark.parametrize("option", [("--offset", 1.9e6), ("--search", "inf")])
def test_a_block_away_from_the_centre(read_mib, tmp_path, option):
    path = write_sigmf(tmp_path, noisy(signal(42, 4, offset=1.93e6), 5))
    assert read_mib(path, "--spacing", 30)[0] == 1
    assert [found[:2] for found in headings(read_mib(path, "--spacing", 30, *option)[1])] == [(42, 4)]


def test_a_dc_offset_hides_no_block(read_mib, tmp_path):
    (noisy(signal(500, 0), 10) + np.complex64(5)).tofile(tmp_path / "cell.iq")
    status, out, _ = read_mib(tmp_path / "cell.iq", "--spacing", 30, "--sample-rate", 11.52e6)
    assert status == 0 and headings(out)[0][:2] == (500, 0)


def test_every_block_comes_out_once(read_mib, tmp_path):
    """They lie at both ends of the recording, and around the ends of the 20 ms that are read at a time."""
    starts = {10: 0.0, 11: 19.95e-3, 12: 40.01e-3, 13: 45e-3 - 143e-6}
    sent = sum(signal(cell, 0, start=start, length=45e-3) for cell, start in starts.items())
    path = write_sigmf(tmp_path, noisy(sent, 10))
    assert [found[0] for found in headings(read_mib(path, "--spacing", 30, "--all")[1])] == list(starts)
    assert [found[0] for found in headings(read_mib(path, "--spacing", 30)[1])] == [10, 11]


@pytest.mark.parametrize("samples", [noisy(np.zeros(200_000), 0), np.zeros(5000), np.ones(5000)])
def test_no_cell(read_mib, tmp_path, samples):
    status, out, err = read_mib(write_sigmf(tmp_path, samples.astype(np.complex64)), "--spacing", 30)
    assert (status, out) == (1, "")
    assert "no sync block" in err


@pytest.mark.parametrize(
    "samples, words, message",
    [
        (np.zeros(5000), (), "--sample-rate"),
        (np.zeros(5000), ("--sample-rate", 2e6), "width of a sync block"),
        (np.zeros(5000), ("--sample-rate", "nan"), "width of a sync block"),
        (np.zeros(5000), ("--sample-rate", 8e6, "--offset", 1e6), "--offset"),
        (np.zeros(0), ("--sample-rate", 8e6), "fewer than one sync block"),
        (np.full(5000, np.nan), ("--sample-rate", 8e6), "--format"),
    ],
)
def test_bad_raw_input(read_mib, tmp_path, samples, words, message):
    samples.astype(np.complex64).tofile(tmp_path / "iq")
    status, _, err = read_mib(tmp_path / "iq", "--spacing", 30, *words)
    assert status == 2
    assert message in err


@pytest.mark.parametrize("form", ["utf-8-sig", "utf-16", ".sigmf-data", ".sigmf"])
def test_each_form_of_sigmf(read_mib, tmp_path, form):
    path = write_sigmf(tmp_path, noisy(signal(5, 6), 5))
    if form == ".sigmf":
        sigmffile.fromfile(str(path)).archive(str(path.with_suffix(form)))
    if form.startswith("."):
        path = path.with_suffix(form)
    else:
        path.write_text(path.read_text(), form)
    assert [found[:2] for found in headings(read_mib(path, "--spacing", 30)[1])] == [(5, 6)]


def test_sigmf_without_its_data(read_mib, tmp_path):
    path = write_sigmf(tmp_path, np.zeros(5000, np.complex64))
    path.with_suffix(".sigmf-data").unlink()
    status, _, err = read_mib(path, "--spacing", 30)
    assert status == 2
    assert "missing" in err


@settings(max_examples=40)
@given(
    st.sampled_from(["datatype", "sample_rate", "num_channels", "trailing_bytes", "offset"]),
    st.none() | st.integers() | st.floats() | st.text(max_size=5) | st.sampled_from(["rf32_le", "ci8", []]),
)
@pytest.mark.filterwarnings("ignore")
def test_damaged_metadata_never_ends_in_a_traceback(read_mib, tmp_path, name, value):
    path = write_sigmf(tmp_path, noisy(np.zeros(5000), 0), **{name: value})
    status, out, err = read_mib(path, "--spacing", 30)
    assert status in (1, 2)
    assert err and not out
