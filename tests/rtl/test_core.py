# SPDX-License-Identifier: GPL-3.0-or-later
"""Two small cores under Verilator. The check_*.py files, which scripts/check-rtl runs, have many more."""

import shutil

import numpy as np
import pytest
from cores import awkward, check_against_the_model, check_core, drive, lint, noisy
from gnuradio.sdpolar import Hardware, PolarCode
from gnuradio.sdpolar.hardware.rtl import verilated
from gnuradio.sdpolar.hardware.rtl.verilated import BEAT, LAST_BEAT, RESET, beats_of

pytestmark = pytest.mark.skipif(not shutil.which("verilator"), reason="verilator not installed")

PLAIN = Hardware(PolarCode(64, 27, "crc8"), 4, 4, processing_units=16)
OTHER = Hardware(
    PolarCode(64, 24, "crc11", bit_reversed=False, frozen_values=[1, 0, 1, 1] * 7),
    list_size=2,
    symbol_size=4,
    processing_units=4,
    pcms=False,
    messages="llr",
)
each_chip = pytest.mark.parametrize("chip", [PLAIN, OTHER], ids=["plain", "other"])


@each_chip
def test_it_is_clean_under_wall(chip, tmp_path):
    lint(chip, tmp_path)


@each_chip
@pytest.mark.parametrize("stalls", [(0, 0), (0.9, 0), (0, 0.99), (0.4, 0.4)])
def test_it_equals_the_model_however_the_streams_stall(chip, stalls):
    levels = np.vstack([noisy(chip, [6, 1] * 10, seed=int(100 * sum(stalls)))[1], awkward(chip)])
    assert set(check_core(chip, levels, stalls=stalls).crc_ok) == {True, False}


def test_a_frame_needs_as_many_levels_as_it_has_unknown_bits():
    silence, _, enough, too_few, *_ = check_core(PLAIN, awkward(PLAIN)).crc_ok
    assert (silence, enough, too_few) == (False, True, False)


@each_chip
def test_loading_is_hidden_behind_the_frame_before(chip):
    run = drive(chip, beats_of(noisy(chip, [3] * 6)[1]))
    assert set(np.diff(run.delivered)) == {chip.cycles + -(-chip.code.k // 8) + 3}


@each_chip
def test_a_frame_with_tlast_in_the_wrong_place_is_dropped(chip):
    levels = noisy(chip, [8] * 8)[1]
    good, broken, orders = np.split(beats_of(levels), 8), np.tile(beats_of(levels[:1]), (3, 1)), []
    for frame, beats in zip(good, (1, 7, 15, 17, 31, 32, 33, 48), strict=True):
        kinds = [BEAT] * (beats - 1) + [LAST_BEAT]
        orders += [np.column_stack([kinds, broken[:beats, 1]]), frame]
    check_against_the_model(chip, levels, drive(chip, np.vstack(orders), stalls=(0.2, 0.2), decisions=True))


@each_chip
def test_a_reset_at_any_clock_loses_only_the_frames_inside(chip):
    bits, levels = noisy(chip, [8] * 3)
    first, second, after = np.split(beats_of(levels), 3)
    pause = [[RESET, 3 * chip.cycles]]
    trials = [[first[:beats], [[RESET, 0]], after, pause] for beats in range(1, 16)]
    trials += [[first, second, [[RESET, clocks]], after, pause] for clocks in range(2 * chip.cycles)]
    run = drive(chip, np.vstack([part for trial in trials for part in trial]), decisions=True)
    names = "".join("ABC?"[[*map(bytes, bits), bytes(frame)].index(bytes(frame))] for frame in run.bits)
    assert run.crc_ok.all() and set(run.cycles) == {chip.cycles}
    assert names.count("C") == len(trials) and set(names.split("C")) == {"", "A", "AB"}


def test_simulate_rtl_takes_any_shape_builds_once_and_shows_progress(capsys, monkeypatch):
    monkeypatch.setattr(verilated, "_PROGRESS_SECONDS", -1)
    bits, levels = noisy(PLAIN, [8] * 6)
    run = PLAIN.simulate_rtl(0.37 * levels.reshape(2, 3, 64))
    said = capsys.readouterr().err
    assert "building the core" in said and "simulated 5 of 6 frames" in said
    assert np.array_equal(run.bits, bits.reshape(2, 3, 27)) and run.crc_ok.shape == run.cycles.shape == (2, 3)
    one = PLAIN.simulate_rtl(levels[0], decisions=True, progress=False)
    assert capsys.readouterr().err == ""
    assert one.bits.shape == (27,) and one.crc_ok and one.cycles == PLAIN.cycles
    assert len(one.decisions[0]) == PLAIN.symbols
    assert PLAIN.simulate_rtl(np.zeros((0, 64))).bits.shape == (0, 27)
    assert "building" not in capsys.readouterr().err
