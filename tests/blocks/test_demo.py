# SPDX-License-Identifier: GPL-3.0-or-later
import math
import re

import flowgraphs as fg
import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar.cli import main


def numbers(pattern, text):
    return [
        int(group.replace(",", "")) for group in re.search(pattern.replace("#", r"([\d,]+)"), text).groups()
    ]


def test_the_default_run(capfd):
    assert main(["demo"]) == 0
    out = capfd.readouterr().out
    sent, lost, corrected = numbers("# sent, # lost, # corrected", out)
    assert sent == corrected == math.ceil(numbers("# bytes", out)[0] / 60) and lost == 0
    flipped, total = numbers("flipped # of # bits", out)
    assert flipped / total == pytest.approx(math.erfc(math.sqrt(480 / 1024 * 10**0.35)) / 2, rel=0.05)
    assert "arrived intact" in out and "1540 cycles, 3.08 µs" in out
    assert sdpolar.Decoder(fg.PAPER).instruction_set in out and ":warning:" not in out


@pytest.mark.parametrize(
    ("size", "flags"),
    [
        (1, ""),
        (3001, "-n 128 -k 37 --crc crc16 -L 8 -M 4 -q 2"),
        (3001, "--packet-rate 2/3 --packet-size 700"),
        (500, "--nr pdcch:40,216 --adaptive"),
        (5000, "-n 32768 -L 1"),
    ],
)
def test_any_file_arrives_with_any_code(size, flags, tmp_path, capfd):
    data = np.random.default_rng(size).bytes(size)
    (tmp_path / "in").write_bytes(data)
    assert (
        main(["demo", str(tmp_path / "in"), "-o", str(tmp_path / "out"), "--ebn0", "30", *flags.split()]) == 0
    )
    assert (tmp_path / "out").read_bytes() == data
    out = capfd.readouterr().out
    assert "0 lost, 0 corrected" in out and ":warning:" not in out


@pytest.mark.parametrize("length", range(301, 317))
def test_the_last_frame_arrives_though_the_stream_fills_no_whole_vector(length, tmp_path, capfd):
    (tmp_path / "in").write_bytes(b"three frames of 150 bits hold this line of text")
    assert main(["demo", str(tmp_path / "in"), *f"--ebn0 10 --tuned -n {length} -k 150".split()]) == 0
    assert "3 sent, 0 lost" in capfd.readouterr().out


def test_losses_are_counted_and_set_the_status(capfd):
    assert main(["demo", "--ebn0", "1.2"]) == 1
    out = capfd.readouterr().out
    sent, lost, corrected = numbers("# sent, # lost, # corrected", out)
    assert 0 < lost < sent == lost + corrected and "arrived damaged" in out
    assert main(["demo", "--ebn0", "0", "--crc", "none", "-n", "64"]) == 1
    assert "wrong but not detected" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("missing", "No such file"),
        (".", "directory"),
        ("empty", "is empty"),
        ("huge", "256 MiB"),
        ("full -o full", "would replace"),
        ("full -o -", "name a file"),
        ("--packet-size 9", "--packet-rate"),
        ("--ebn0 nan", "out of range"),
        ("-k 2000", "does not fit"),
        ("-P 4", "processing_units"),
        ("--seed -1", "--seed"),
    ],
)
def test_bad_input_is_named(arguments, words, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").touch()
    with open("huge", "wb") as sparse:
        sparse.truncate(1 << 30)
    (tmp_path / "full").write_text("text")
    assert main(["demo", *arguments.split()]) == 2
    assert words in capfd.readouterr().err
