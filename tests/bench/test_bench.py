# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark's bookkeeping. No test here judges a time."""

import json
import re

import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar.bench import packet_table
from gnuradio.sdpolar.bench.flowgraph import DISTINCT_FRAMES, Flowgraph
from gnuradio.sdpolar.bench.mixed import Grouped, Mixed
from gnuradio.sdpolar.bench.peers import parse_aff3ct
from gnuradio.sdpolar.bench.race import Frames
from gnuradio.sdpolar.cli import main
from links import paper_code

AFF3CT_OUTPUT = (
    "# a | b || FRA | BE | FE | BER | FER || c | d\n"
    "  0.5 | 1.5 || 300 | 70 | 9 | 1e-3 | 3e-2 || 1.0 | 00h00'01\n"
    "# Channel | add_noise | * || 300 | 1 | 2 || 3 | 4 | 5 || 6.0 | 1 | 9\n"
    "# \x1b[1mDecoder\x1b[0m | decode_siho | * || 300 | 1 | 2 || 3 | 4 | 5 || 62.5 | 50 | 90\n"
)


def test_each_figure_stands_beside_its_errors(capsys):
    cases = ["batch-4", "single", "flowgraph", "encoder", "pbch"]
    assert main(["bench", "--seconds", "0", "--json", *(f"--case={case}" for case in cases)]) == 0
    records = {record["case"]: record for record in json.loads(capsys.readouterr().out)["cases"]}
    assert list(records) == cases
    for name in ("batch-4", "single", "flowgraph"):
        record = records[name]
        assert 0.005 < record["frame_errors"] / record["frames"] < 0.05
        peer = record["gr_fec"]
        assert peer["frame_errors"] < peer["frames"]
        assert peer["ratio"] == pytest.approx(peer["us_per_frame"] / record["us_per_frame"])
        assert record["payload_mbps"] == pytest.approx(480 / record["us_per_frame"])
        assert record["target_ratio"] is None
    assert records["flowgraph"]["failing"] is records["encoder"]["failing"] is None


@pytest.mark.parametrize("case", ["adaptive", "single-adaptive", "short-128"])
def test_the_failing_frames_do_fail(case, capsys):
    assert main(["bench", "--seconds", "0", "--json", "--case", case]) == 0
    (record,) = json.loads(capsys.readouterr().out)["cases"]
    assert record["failing"]["frame_errors"] == record["failing"]["frames"] > 0


def test_the_flowgraph_loses_the_frames_that_the_decoder_does():
    frames = Frames.make(paper_code(), 1.5, DISTINCT_FRAMES)
    timed = Flowgraph(frames.code, frames.soft, {"list_size": 2})
    timed.run()
    failed = (~sdpolar.Decoder(frames.code, 2).decode(frames.soft).crc_ok).sum()
    # The run ends part of the way through a round of the frames.
    assert timed.errors == pytest.approx(failed, rel=0.02) and timed.median_seconds >= timed.seconds > 0


def test_each_block_stands_beside_its_baseline_and_the_decoders_lose_packets(capsys, monkeypatch):
    monkeypatch.setattr(packet_table, "DISTINCT_PACKETS", 600)
    cases = [case.name for case in packet_table.PACKET_CASES]
    assert main(["bench", "--seconds", "0", "--json", *(f"--case={case}" for case in cases)]) == 0
    records = json.loads(capsys.readouterr().out)["packets"]
    assert [record["case"] for record in records] == cases[:3] + sorted(2 * cases[3:], key=cases.index)
    for record in records:
        assert record["ratio"] == pytest.approx(record["us_per_packet"] / record["baseline_us"])
        assert (record["frame_errors"] > 0) == ("decoder" in record["case"])
        assert record["limit_ratio"] is None
    alone = Grouped(Mixed(600), {"list_size": 8})
    alone.run()
    assert records[0]["frame_errors"] == alone.errors == pytest.approx(records[2]["frame_errors"], abs=1)


def test_the_table_names_the_instruction_set(capsys):
    assert main(["bench", "--seconds", "0", "--case", "short-128"]) == 0
    header, row, footer = capsys.readouterr().out.splitlines()
    assert "x gr-fec" in header and row.startswith("short-128") and "aim" not in header
    assert f"Instruction set: {sdpolar.instruction_sets()[0]}" in footer


@pytest.mark.parametrize("binary, cause", [("/no/such/aff3ct", "not a program"), ("true", "not the output")])
def test_a_wrong_aff3ct_is_named(binary, cause, capsys):
    assert main(["bench", "--seconds", "0", "--case", "short-128", "--aff3ct", binary]) == 2
    assert cause in capsys.readouterr().err


def test_aff3cts_tables_are_read():
    assert parse_aff3ct(AFF3CT_OUTPUT, "") == (pytest.approx(62.5e-6), 300, 9)


def test_aff3ct_leads_with_its_mean_and_its_failing_frames(tmp_path, capsys):
    (tmp_path / "good").write_text(AFF3CT_OUTPUT)
    (tmp_path / "weak").write_text(AFF3CT_OUTPUT.replace("62.5", "700"))
    binary = tmp_path / "aff3ct"
    binary.write_text(
        f'#!/bin/sh\ncd "{tmp_path}"\ncase "$*" in *" -m -9.291 "*) cat weak;; *) cat good;; esac\n'
    )
    binary.chmod(0o755)
    cases = ["--case=single-adaptive", "--case=pbch"]
    assert main(["bench", "--seconds", "0", *cases, "--aff3ct", str(binary)]) == 0
    header, adaptive, pbch = (re.split(r"  +", line) for line in capsys.readouterr().out.splitlines()[:3])
    assert header[10:15] == ["x AFF3CT", "its us", "its failing", "its FER", "x gr-fec"]
    assert adaptive[11:14] == ["62.50", "700.00", "3.0e-02"] and pbch[10:14] == ["-"] * 4
