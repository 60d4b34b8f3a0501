# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import io

import numpy as np
import pytest
from gnuradio.sdpolar.cli import main
from gnuradio.sdpolar.hardware import pictures
from matplotlib.colors import to_rgb
from matplotlib.image import imread

COLUMNS = """n k coded_length list_size symbol_size q processing_units pcms channel_bits clock_mhz schedule
cycles b_trans s_combs pruning microseconds speed_up coded_mbps payload_mbps memory_bits adders extra_adders
comparators sorters register_bits path_bits paper_area_mm2""".split()


@pytest.fixture
def sdpolar(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_one_design(sdpolar):
    report = sdpolar("latency")
    for figure in ("1540 cycles", "3.08 µs", "332.5 Mb/s coded", "155.8 Mb/s payload", "43792", "1.669 mm²"):
        assert figure in report
    assert "paper's" in report and "mm²" not in sdpolar("latency -P 32")


def test_the_papers_tables(sdpolar):
    tables = sdpolar("latency --paper")
    for pair in ("304 (304)", "1792 (1792)", "2068 (2069)", "1288 (1288)", "0.395 (0.395)", "57104 (57104)"):
        assert pair in tables


def test_a_sweep_as_a_table_csv_and_plot(sdpolar, tmp_path):
    table = sdpolar("latency -M all -q 2,4 8 --csv sweep.csv --plot sweep.png")
    sweep = rows((tmp_path / "sweep.csv").read_text())
    assert list(sweep[0])[: len(COLUMNS)] == COLUMNS
    assert len(sweep) == 8 == len(table.splitlines()) - 1
    exact = [row for row in sweep if row["q"] == "4"]
    assert [row["cycles"] for row in exact] == ["2240", "2068", "1634", "1540"]
    assert [row["paper_area_mm2"] for row in exact] == ["", "1.126", "1.209", "1.669"]
    assert float(exact[-1]["speed_up"]) == 2240 / 1540
    assert imread(tmp_path / "sweep.png").std() > 0


def test_a_sweep_says_what_it_leaves_out(capsys):
    assert main("latency -P 4,48,64 --csv -".split()) == 0
    printed = capsys.readouterr()
    assert len(rows(printed.out)) == 1 and printed.err.count("left out") == 2


def test_a_deadline(sdpolar):
    found = rows(sdpolar("latency --deadline 3.3 --csv -"))
    assert ("4", "64") in [(row["symbol_size"], row["processing_units"]) for row in found]
    assert all(float(row["microseconds"]) <= 3.3 for row in found)
    assert "the fastest is" in sdpolar("latency --deadline 0.1", status=1)


def test_the_picture_tells_the_schedules_apart(sdpolar, tmp_path):
    def overlap(size):
        assert "0 of 480 bits wrong" in sdpolar(f"trace -M {size}")
        pixels = imread(tmp_path / "schedule.png")[..., :3]
        return np.isclose(pixels, to_rgb(pictures.OVERLAP), atol=0.01).all(axis=-1).mean()

    assert overlap(8) > 0.02 and overlap(4) < 0.002


def test_trace_writes_only_what_is_asked_for(sdpolar, tmp_path):
    sdpolar("trace -n 64 -k 16 --vcd a.vcd")
    sdpolar("trace -n 8 -k 4 --crc none -M all -o b.svg --cycles all")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.vcd", "b.svg"]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("latency -P 48", "power of two"),
        ("latency -M two", "whole numbers"),
        ("latency --deadline nan", "no time"),
        ("latency --paper -L 8", "leave out --list-size"),
        ("latency --packet-bytes 9", "--packet-rate"),
        ("latency --packet-rate 1/2 --packet-size 0", "1 to 65535 bytes"),
        ("latency --csv a.png --plot a.png", "named twice"),
        ("trace -o a.png --vcd a.png", "named twice"),
        ("trace --vcd -", "name a file"),
        ("latency --plot sweep.txt", ".png"),
        ("latency --csv missing/sweep.csv", "missing/sweep.csv"),
        ("latency -L all -M all -q all -P all --plot sweep.png", "vary less"),
        ("trace -M 4,8 --vcd a.vcd", "one design"),
        ("trace -P all", "room for"),
        ("trace --cycles 9000:9100", "0:1540"),
        ("trace --cycles soon", "FIRST:END"),
        ("trace --ebn0 nan", "out of range"),
    ],
)
def test_bad_flags_name_the_cause_and_write_nothing(sdpolar, tmp_path, line, reason):
    assert reason in sdpolar(line, status=2)
    assert not list(tmp_path.iterdir())
