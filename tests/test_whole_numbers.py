# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole number with a point, as a slider or a spreadsheet gives it, does what the integer does."""

import json
import re

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import Crc, Decoder, Hardware, PacketCode, PolarCode, nr, reference
from gnuradio.sdpolar.cli import main
from gnuradio.sdpolar.code.scalars import as_integer, read_integer

CODE = PolarCode(64, 16, "crc8")
SOFT = np.random.default_rng(0).standard_normal(64)
DCI = 2.0 * nr.Pdcch(39, 216).encode(np.ones(39), rnti=0x4601) - 1

#: Each takes the function that makes its numbers.
CALLS = {
    "code": lambda x: PolarCode(x(2048), x(16), Crc(x(8), x(7), x(0), x(255))),
    "frozen": lambda x: PolarCode(x(8), x(4), None, frozen=[x(0), x(1), x(2), x(4)], frozen_values=[x(1)]),
    "crc": lambda x: (CODE.crc.affine(x(5), x(3)), CODE.crc.compute([1, 0], x(3))),
    "order": lambda x: sdpolar.GaussianApproximation.for_weakest(x(32), x(9), 24).order(x(32)),
    "default": lambda x: sdpolar.default_construction(x(4096), x(77)),
    "decoder": lambda x: Decoder(CODE, x(8), x(4), x(2), threads=x(2)),
    "packet": lambda x: PacketCode().for_coded(x(PacketCode().coded_length_for(x(20)))),
    "packet decode": lambda x: PacketCode().decode(2.0 * PacketCode().encode(b"ab") - 1, x(2)).data,
    "chip": lambda x: Hardware(CODE, x(4), x(4), x(2), x(8), channel_bits=x(5)),
    "reference": lambda x: reference.decode(CODE, SOFT, x(2), x(4), x(2)).bits,
    "uci": lambda x: nr.Uci(x(64), x(216)),
    "rnti": lambda x: nr.Pdcch(x(39), x(216), x(5)).encode(np.ones((2, 39)), rnti=[x(1), x(0xFFFF)]),
    "rntis": lambda x: nr.Pdcch(39, 216).decode(DCI, x(4), rntis={x(0x4601), x(7)}).rnti,
    "search": lambda x: nr.search_pdcch(DCI, [x(39)], [x(0x4601)], levels=[x(2)], list_size=x(4)),
    "mib": lambda x: nr.Mib(x(978), x(1), x(30), x(17)).to_bits(x(500), x(8)),
    "gold": lambda x: nr.gold_sequence(x(500), x(40)),
    "simulate": lambda x: sdpolar.simulate(
        CODE, {"list_size": x(2)}, ebn0=0, errors=x(5), max_frames=x(100), seed=x(3), workers=x(1)
    ).settings,
    "stream block": lambda x: sdpolar.decoder_fb(CODE, x(8), x(4), x(2), buffer_frames=x(4)).list_size(),
    "pdu block": lambda x: sdpolar.pdu_decoder(CODE, x(8), x(4), x(2), threads=x(1)).list_size(),
}


@pytest.mark.parametrize("kind", [float, np.float32, lambda x: np.array(float(x))], ids=range(3))
@pytest.mark.parametrize("name", CALLS)
def test_in_python(name, kind):
    if name in ("rntis", "default", "search", "packet decode") and kind not in (float, np.float32):
        kind = np.float64  # An array cannot be in a set, or be a key.
    assert repr(CALLS[name](kind)) == repr(CALLS[name](int))


def test_a_slider_sets_the_list_size():
    block = sdpolar.decoder_fb(CODE)
    block.set_list_size(8.0, strict=False)
    assert repr(block.list_size()) == "8" and block.faults() == {}


@pytest.mark.parametrize("value", [8.5, np.float32(0.1), np.nan, np.inf, True, np.array([8]), 8j, None])
def test_other_values_are_refused(value):
    with pytest.raises(TypeError, match="size must be an integer"):
        as_integer(value, "size")
    if value is not None and np.ndim(value) == 0:
        with pytest.raises(ValueError, match="rntis must be"):
            nr.Pdcch(39, 216).decode(DCI, rntis=[value])


def test_text_is_read_exactly():
    texts = ["8", "8.", "8.00", "08", "0x8", "0.8e1", " +8.0 ", f"{2**64 - 1}.0", "-3.0"]
    assert list(map(read_integer, texts)) == [8] * 7 + [2**64 - 1, -3]
    for text in ("8.5", "", "nan", "inf", "1e999999999", "8,0", "8.0000000000000000000000000000000001"):
        with pytest.raises(ValueError, match="not a whole number"):
            read_integer(text)


@pytest.mark.parametrize(
    "line",
    [
        "construct -n 64# -k 16# --crc 8#:7# --crc-initial 0# -L 2# -M 4# -q 1# --seed 2# --compare",
        "latency --nr pdcch:39#,216#,7# -L 2#,4# -P 16# --channel-bits 5#",
        "latency --packet-rate 0.5 --packet-size 20#",
        "trace -n 64# -k 16# --cycles 2#:9# --seed 1#",
    ],
)
def test_on_the_command_line(capfd, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    outputs = []
    for ending in ("", ".0"):
        assert main(line.replace("#", ending).split()) == 0
        outputs.append(capfd.readouterr().out)
    assert outputs[0] == outputs[1] != ""


def test_in_a_simulations_flags(tmp_path):
    line = "simulate -n 64.0 -k 16.0 --decoder L=2.0,q=1.0 --ebn0 0 --errors 5.0 --max-frames 1e2 --quiet -o"
    assert main([*line.split(), str(tmp_path / "run.json")]) == 0
    settings = sdpolar.sim.Results.load(tmp_path / "run.json").settings
    assert (settings.k, settings.errors, settings.max_frames) == (16, 5, 100)
    assert "list_size=2" in settings.decoders[0]


def test_a_flag_with_a_fraction_is_refused(capfd):
    with pytest.raises(SystemExit):
        main(["construct", "-n", "64.5"])
    assert "invalid int value: '64.5'" in capfd.readouterr().err


def test_in_a_code_file(tmp_path):
    CODE.save(path := tmp_path / "code.json")
    path.write_text(json.dumps(json.loads(path.read_text(), parse_int=float)))
    assert re.search(r'"n": 64\.0', path.read_text()) and PolarCode.load(path) == CODE
