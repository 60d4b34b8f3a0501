# SPDX-License-Identifier: GPL-3.0-or-later
"""Each channel stands wherever a code does."""

import os
import re
import subprocess
import sys
from dataclasses import replace

import flowgraphs as fg
import numpy as np
import pmt
import pytest
import yaml
from fec_blocks import through
from gnuradio import blocks, fec, gr, sdpolar
from gnuradio.sdpolar import nr
from gnuradio.sdpolar.cli import main
from gnuradio.sdpolar.code import BlockCode
from gnuradio.sdpolar.polarity import decode_either_sign

CHANNELS = {
    "pbch": nr.Pbch(),
    "pdcch:39,432,0xFFFF": nr.Pdcch(39, 432, 0xFFFF),
    "pdcch:7,108": nr.Pdcch(7, 108),
    "uci:16,240": nr.Uci(16, 240),
    "uci:401,1201": nr.Uci(401, 1201),
}
every_channel = pytest.mark.parametrize("code", CHANNELS.values(), ids=CHANNELS)


@every_channel
@pytest.mark.parametrize("key", [fg.KEY, ""])
def test_stream_blocks_and_the_sidecar(code, key):
    bits = fg.random_bits(6, code.k)
    coded = fg.run(sdpolar.encoder_bb(code, key), bits, fg.length_tags([code.k] * 6) if key else ())
    assert np.array_equal(coded.items, code.encode(bits).ravel())

    soft, sidecar = fg.soft_of(code, bits, 0.5), sdpolar.latency_sidecar()
    soft[2] = 0
    tags = fg.length_tags([code.coded_length] * 6) if key else ()
    out = fg.run(sdpolar.decoder_fb(code, len_tag_key=key), soft, tags, sidecar=sidecar)
    assert np.array_equal(out.items, np.delete(bits, 2, axis=0).ravel())
    summary = sidecar.summary()
    assert (summary["frames"], summary["failures"]) == (6, 1)
    assert summary["mean_cycles"] == sdpolar.Hardware(code).cycles


@every_channel
def test_pdu_blocks(code):
    graph, coded, decoded = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    encoder, decoder = sdpolar.pdu_encoder(code, packed=False), sdpolar.pdu_decoder(code, packed=False)
    graph.msg_connect(encoder, "out", coded, "store")
    graph.msg_connect(decoder, "out", decoded, "store")
    bits = fg.random_bits(code.k)
    graph.start()
    encoder._post(pmt.intern("in"), fg.pdu(bits))
    decoder._post(pmt.intern("in"), fg.pdu(fg.soft_of(code, bits, 0.5)))
    fg.wait_until(lambda: coded.num_messages() and decoded.num_messages())
    graph.stop()
    graph.wait()
    assert pmt.u8vector_elements(pmt.cdr(coded.get_message(0))) == code.encode(bits).tolist()
    assert pmt.u8vector_elements(pmt.cdr(decoded.get_message(0))) == bits.tolist()


@every_channel
def test_the_reference_decoder_agrees(code):
    for soft in fg.soft_of(code, fg.random_bits(3, code.k), 0.9):
        fast = sdpolar.Decoder(code, precision="float32").decode(soft)
        slow = sdpolar.reference.decode(code, soft, 4, 8, None)
        assert np.array_equal(fast.bits, slow.bits) and fast.crc_ok == slow.crc_ok


@pytest.mark.parametrize("name", CHANNELS)
def test_simulate(capsys, name):
    words = ["--ebn0=-3,9", "--errors", "50", "--max-frames", "300", "--workers", "1", "--quiet"]
    assert main(["simulate", "--nr", name, *words]) == 0
    out = capsys.readouterr().out
    rates = dict(re.findall(r"^ *(-3|9)\S* +\d+ +\d+ +<?(\S+)", out, re.MULTILINE))
    assert repr(CHANNELS[name]) in out
    assert float(rates["-3"]) > 0.5 and float(rates["9"]) < 0.05


@pytest.mark.parametrize("name", CHANNELS)
def test_decode_frames_as_they_are_on_the_air(tmp_path, name):
    code, recording, output = CHANNELS[name], tmp_path / "soft.f32", tmp_path / "out"
    bits = fg.random_bits(8, code.k)
    soft = fg.soft_of(code, bits, 0.5)
    command = ["decode", "--nr", name, "--raw", "--quiet", str(recording), "-o", str(output)]
    soft.tofile(recording)
    assert main(command) == 0
    assert output.read_bytes() == np.packbits(bits).tobytes()
    soft[3] = 0
    soft.tofile(recording)
    assert main(command) == 1


@pytest.mark.parametrize("name", CHANNELS)
def test_a_file_round_trips(tmp_path, name):
    plain, coded, again = (tmp_path / file for file in ("plain", "coded.f32", "again"))
    plain.write_bytes(bytes(range(77)))
    assert main(["encode", "--nr", name, "--quiet", str(plain), "-o", str(coded)]) == 0
    assert main(["decode", "--nr", name, "--quiet", str(coded), "-o", str(again)]) == 0
    assert again.read_bytes() == plain.read_bytes()


def test_decode_reads_the_off_air_pbch(outside_data, tmp_path):
    recording = outside_data("nr/pbch_n78_cell500.f32")
    assert main(["decode", "--nr", "pbch", "--raw", str(recording), "-o", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out").read_bytes() == 0b00110000101000111001011110110100.to_bytes(4, "big")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """One for all runs of grcc, which takes seconds to fill its cache there."""
    return str(tmp_path_factory.mktemp("home"))


@pytest.mark.parametrize(
    "name, parameters, expected",
    [
        ("pbch", {}, "nr.Pbch()"),
        ("pdcch", {"a": "7", "e": "108"}, "nr.Pdcch(7, 108, rnti=0xffff)"),
        ("uci", {"e": "100"}, "nr.Uci(64, 100)"),
        ("uci", {"a": "11"}, "small block code"),
    ],
)
def test_grc_variable_blocks(home, tmp_path, name, parameters, expected):
    kinds = {
        "code": (f"sdpolar_nr_{name}", parameters),
        "zeros": (
            "blocks_vector_source_x",
            {"type": "byte", "vector": "[0] * 3 * code.k", "repeat": "False"},
        ),
        "encoder": ("sdpolar_encoder_bb", {"len_tag_key": ""}),
        "soft": (
            "digital_chunks_to_symbols_xx",
            {"in_type": "byte", "out_type": "float", "symbol_table": "[-1, 1]", "dimension": "1"},
        ),
        "decoder": ("sdpolar_decoder_fb", {"len_tag_key": ""}),
        "sink": ("blocks_vector_sink_x", {"type": "byte"}),
        "report": (
            "snippet",
            {"section": "main_after_stop", "code": "print(self.code, len(self.sink.data()) / self.code.k)"},
        ),
    }
    chain = list(kinds)[1:-1]
    graph = {
        "options": {
            "parameters": {"id": "top", "generate_options": "no_gui", "run_options": "run"},
            "states": {},
        },
        "blocks": [{"name": n, "id": kind, "parameters": p, "states": {}} for n, (kind, p) in kinds.items()],
        "connections": [[a, "0", b, "0"] for a, b in zip(chain, chain[1:], strict=False)],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "top.grc").write_text(yaml.safe_dump(graph))
    options = {"capture_output": True, "text": True, "timeout": 120, "cwd": tmp_path}
    done = subprocess.run(["grcc", "top.grc"], env=os.environ | {"HOME": home}, **options)
    if expected.startswith("nr."):
        assert done.returncode == 0, done.stdout + done.stderr
        assert f"{expected} 3.0" in subprocess.run([sys.executable, "top.py"], **options).stdout
    else:
        assert done.returncode != 0 and expected in done.stdout + done.stderr


def test_no_route_accepts_a_message_for_a_neighbouring_rnti(tmp_path):
    ours, soft = (
        nr.Pdcch(39, 108, 0x4609),
        fg.soft_of(nr.Pdcch(39, 108, 0x4601), fg.random_bits(200, 39), 0.2),
    )
    unchecked = BlockCode(replace(ours.layout, address_bits=0))
    assert np.count_nonzero(sdpolar.Decoder(unchecked, 8).decode(soft).crc_ok) > 20
    assert not sdpolar.Decoder(ours, 8).decode(soft).crc_ok.any()
    assert not decode_either_sign(sdpolar.Decoder(ours, 8), np.vstack([soft, -soft])).crc_ok.any()
    for key in (fg.KEY, ""):
        block = sdpolar.decoder_fb(ours, 8, len_tag_key=key, find_boundary=False)
        assert (
            fg.run(block, soft, fg.length_tags([108] * 200)).items.size == 0 and block.failure_count() == 200
        )
    ports = fg.exchange(sdpolar.pdu_decoder(ours, 8), list(map(fg.pdu, soft)))
    assert (len(ports["out"]), len(ports["fail"])) == (0, 200)
    through(fec.decoder(definition := sdpolar.fec_decoder(ours, list_size=8), 4, 1), soft)
    assert definition.failures == 200
    passing = soft[sdpolar.Decoder(unchecked, 8).decode(soft).crc_ok]
    passing.tofile(tmp_path / "soft.f32")
    command = [
        "decode",
        "--nr",
        "pdcch:39,108,0x4609",
        "-L",
        "8",
        "--raw",
        "--quiet",
        str(tmp_path / "soft.f32"),
    ]
    assert main([*command, "-o", str(tmp_path / "out")]) == 1
    assert set((tmp_path / "out").read_bytes()) == {0}
