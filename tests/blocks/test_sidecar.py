# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import math

import flowgraphs as fg
import numpy as np
import pytest
from flowgraphs import PAPER, SHORT, length_tags, observe, random_bits, run, soft_of
from gnuradio import sdpolar
from gnuradio.sdpolar.code import SegmentedCode
from hypothesis import given, settings
from hypothesis import strategies as st

COLUMNS = ["frame", "crc_ok", "passes", "cycles", "b_trans", "s_combs", "pruning", "microseconds"]
QUEUE_COLUMNS = ["wait_us", "latency_us", "utilisation", "missed_deadline"]


def status_of(code, soft, **options):
    soft = list(soft)
    tags = length_tags([len(frame) for frame in soft])
    return run(sdpolar.decoder_fb(code, **options), np.concatenate(soft), tags).status


@pytest.mark.parametrize(
    ("symbol_size", "q", "pcms", "cycles"),
    [
        (2, None, True, 2068),
        (4, None, True, 1634),
        (8, 4, True, 1540),
        (8, 2, True, 1288),
        (8, 4, False, 1604),
    ],
)
def test_the_papers_table_for_good_and_failed_frames(symbol_size, q, pcms, cycles):
    status = status_of(
        PAPER, [soft_of(PAPER, random_bits(480)), fg.noise(1024)], symbol_size=symbol_size, q=q
    )
    stream, reports = observe(sdpolar.latency_sidecar(pcms=pcms), status)
    parts = sdpolar.Hardware(PAPER, 4, symbol_size, q, pcms=pcms).breakdown
    assert stream == [cycles, cycles]
    rows = [[i, i == 0, 1, cycles, parts.b_trans, parts.s_combs, parts.pruning, cycles / 500] for i in (0, 1)]
    assert reports == [dict(zip(COLUMNS, row, strict=True), long_list=False) for row in rows]
    assert [type(reports[0][name]) for name in COLUMNS] == [int, bool, int, int, int, int, int, float]


@settings(max_examples=25)
@given(st.data())
def test_cycles_follow_the_real_frozen_pattern(data):
    n = data.draw(st.sampled_from([8, 32, 256]))
    frozen = np.random.default_rng(data.draw(st.integers(0, 99))).permutation(n)[
        : data.draw(st.integers(0, n - 1))
    ]
    segment = sdpolar.PolarCode(n, n - frozen.size, crc=None, frozen=frozen)
    code = data.draw(st.sampled_from([segment, SegmentedCode(segment, 3, 3 * segment.k, 3 * n)]))
    choices = {"list_size": [1, 2, 8, 32], "symbol_size": [1, 2, 4, 8], "q": [None, 1, 3, 1000]}
    options = {name: data.draw(st.sampled_from(values)) for name, values in choices.items()}
    units = data.draw(st.sampled_from([16, 64, 256]))
    stream, _ = observe(
        sdpolar.latency_sidecar(units), status_of(code, fg.noise(1, code.coded_length), **options)
    )
    assert stream == [sdpolar.Hardware(code, **options, processing_units=units).cycles]


def test_each_packet_is_charged_for_its_own_code():
    code, sizes = sdpolar.PacketCode(), [20, 3000, 20, 20, 333]
    status = status_of(code, [soft_of(code, random_bits(8 * size)) for size in sizes])
    assert observe(sdpolar.latency_sidecar(), status)[0] == [
        sdpolar.Hardware(code.for_payload(s)).cycles for s in sizes
    ]


def adaptive_status():
    return status_of(PAPER, soft_of(PAPER, random_bits(120, 480), 0.85), list_size=32, adaptive=True)


def test_an_adaptive_frame_is_charged_for_every_pass():
    status, sizes = adaptive_status(), sdpolar.Decoder(PAPER, 32, adaptive=True).list_sizes
    costs = np.cumsum([sdpolar.Hardware(PAPER, size).cycles for size in sizes])
    assert len(set(status["passes"])) > 1
    assert observe(sdpolar.latency_sidecar(), status)[0] == costs[status["passes"] - 1].tolist()


@pytest.mark.parametrize(("cut", "deadline"), [(None, None), (7, 12.0)])
def test_the_queue_matches_a_frame_by_frame_model(cut, deadline, tmp_path):
    status, air = np.delete(adaptive_status(), [30, 31, 32]), 1024 / 150.0
    sidecar = sdpolar.latency_sidecar(bit_rate=150e6, deadline_us=deadline, csv_path=tmp_path / "a.csv")
    cycles, reports = observe(sidecar, status, cut)
    free, work, expected = 0, 0, []
    for frame, spent in zip(status["frame"], np.array(cycles) / 500, strict=True):
        arrival = (frame + 1) * air
        wait = max(0, free - arrival)
        free, work = arrival + wait + spent, work + spent
        expected.append([wait, wait + spent, work / arrival, wait + spent > (deadline or air)])
    expected = np.array(expected, float)
    assert 0 < expected[:, 3].sum() < len(status) and expected[:, 0].max() > 0
    assert np.allclose([[report[name] for name in QUEUE_COLUMNS] for report in reports], expected)
    with open(tmp_path / "a.csv", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == [*COLUMNS, *QUEUE_COLUMNS, "long_list"]
    assert np.allclose(np.array(rows, float), [[report[name] for name in header] for report in reports])
    column = {name: np.array([report[name] for report in reports]) for name in header}
    assert sidecar.summary() == pytest.approx(
        {"frames": 117, "long_lists": 0, "failures": np.count_nonzero(~status["crc_ok"])}
        | {f"mean_{name}": column[name].mean() for name in header[3:10]}
        | {f"max_{name}": column[name].max() for name in ("cycles", "microseconds", "wait_us", "latency_us")}
        | {"utilisation": expected[-1, 2], "missed_deadlines": expected[:, 3].sum()}
    )


def test_a_chip_that_cannot_be_built_is_explained_once_and_gives_nan(capfd):
    frames = soft_of(SHORT, random_bits(9, 32))
    status = np.concatenate([status_of(SHORT, frames, symbol_size=size) for size in (8, 4)])
    sidecar = sdpolar.latency_sidecar(4, bit_rate=1e6)
    cycles, reports = observe(sidecar, status, cut=2)
    possible = sdpolar.Hardware(SHORT, 4, 4, processing_units=4).cycles
    assert np.isnan(cycles[:9]).all() and cycles[9:] == [possible] * 9
    assert math.isnan(reports[0]["cycles"]) and reports[-1]["wait_us"] == 0
    assert sidecar.summary()["mean_cycles"] == possible
    assert capfd.readouterr().out.count("processing_units >= 8") == 1


def test_reports_can_be_rate_limited():
    sidecar = sdpolar.latency_sidecar(report_interval=1000)
    cycles, reports = observe(sidecar, status_of(SHORT, soft_of(SHORT, random_bits(50, 32))), cut=5)
    assert (len(cycles), len(reports), sidecar.summary()["frames"]) == (50, 1, 50)


def test_bytes_that_are_no_status_do_no_harm():
    garbage = (
        np.random.default_rng(0).integers(0, 256, (400, 64), np.uint8).view(sdpolar.FRAME_STATUS).ravel()
    )
    garbage["version"] = np.arange(400) % 2
    status = np.concatenate([garbage, status_of(SHORT, [soft_of(SHORT, random_bits(32))])])
    sidecar = sdpolar.latency_sidecar(bit_rate=1e6)
    assert observe(sidecar, status)[0][-1] == sdpolar.Hardware(SHORT).cycles
    assert sidecar.faults() == {"malformed": 400}


def test_a_csv_file_that_fails_does_not_stop_the_run(tmp_path):
    (tmp_path / "gone").mkdir()
    sidecar = sdpolar.latency_sidecar(csv_path=tmp_path / "gone" / "a.csv")
    (tmp_path / "gone").rmdir()
    run(sdpolar.decoder_fb(SHORT), fg.noise(3, 128), length_tags([384]), sidecar=sidecar)
    assert sidecar.faults() == {"csv": 1} and sidecar.summary()["frames"] == 3


def test_an_old_csv_file_stays_until_a_run_replaces_it(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    sidecar = sdpolar.latency_sidecar(csv_path=path)
    assert path.read_text() == "old"
    for _ in range(2):
        run(sdpolar.decoder_fb(SHORT), fg.noise(3, 128), length_tags([384]), sidecar=sidecar)
    assert [line.split(",")[0] for line in path.read_text().splitlines()] == ["frame", *"012012"]


@pytest.mark.parametrize(
    "arguments",
    [
        {"processing_units": 48},
        {"processing_units": 0},
        {"clock_mhz": 0},
        {"clock_mhz": 500e6},
        {"clock_mhz": math.nan},
        {"pcms": "no"},
        {"bit_rate": -1},
        {"deadline_us": 5},
        {"report_interval": "1"},
        {"csv_path": "."},
        {"csv_path": "no/such/folder.csv"},
        {"csv_path": 3},
    ],
    ids=str,
)
def test_a_bad_parameter_is_named(arguments):
    with pytest.raises((ValueError, TypeError), match=next(iter(arguments))):
        sdpolar.latency_sidecar(**arguments)


def test_the_status_record_is_pinned():
    (record,) = status_of(PAPER, [soft_of(PAPER, random_bits(480))])
    assert record.tobytes() == bytes.fromhex(
        "01 01 00 00 00000000 0000000000000000 0000000000000000 e0010000 00040000 0004 5400 08 04 04 01"
        "0000 0000 0100 0000 0000 0000" + "00" * 12
    )
    assert " ".join(record.dtype.names) == (
        "version crc_ok inverted rank metric frame offset k coded_length n decided_symbols symbol_size q "
        "list_size passes decodings reserved"
    )
