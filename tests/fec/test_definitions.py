# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC variable blocks."""

import os
import runpy
import subprocess
from pathlib import Path

import flowgraphs as fg
import numpy as np
import pytest
import yaml
from gnuradio import sdpolar

GRC = Path(__file__).parents[2] / "grc"
PARALLELISM = "ndim=0 dim1=1 dim2=1"


@pytest.mark.parametrize(
    ("name", "defaults"),
    [
        ("sdpolar_fec_encoder", f"code=code {PARALLELISM}"),
        (
            "sdpolar_fec_decoder",
            f"code=code list_size=4 symbol_size=8 q=0 adaptive=False precision=auto {PARALLELISM}",
        ),
        ("sdpolar_fec_packet_encoder", "rate=1/2"),
        ("sdpolar_fec_packet_decoder", "rate=1/2 list_size=8 adaptive=False"),
    ],
)
def test_ids_and_parameters_are_pinned(name, defaults):
    block = yaml.safe_load((GRC / f"{name}.block.yml").read_text())
    assert block["id"] == name
    assert {f"{p['id']}={p['default']}" for p in block["parameters"]} >= set(defaults.split())


def compile_link(folder, decoder):
    shape = {"ndim": "2", "dim1": "3", "dim2": "2"}
    parts = {
        "code": ("sdpolar_code", {"n": "128", "k": "32", "frozen_values": "[1, 0, 1]"}),
        "one": ("sdpolar_fec_encoder", {}),
        "encoders": ("sdpolar_fec_encoder", shape),
        "decoders": ("sdpolar_fec_decoder", shape),
        "row": ("sdpolar_fec_decoder", {"ndim": "1", "dim1": "2", **decoder}),
        "source": (
            "blocks_vector_source_x",
            {"type": "byte", "vector": "[1, 1, 0, 1] * 32", "repeat": "False"},
        ),
        "encode": ("fec_extended_encoder", {"encoder_list": "one", "threadtype": "none"}),
        "send": (
            "digital_chunks_to_symbols_xx",
            {"in_type": "byte", "out_type": "float", "symbol_table": "[-1, 1]"},
        ),
        "decode": ("fec_extended_decoder", {"decoder_list": "row", "threadtype": "ordinary"}),
        "sink": ("blocks_vector_sink_x", {"type": "byte"}),
    }
    parts["send"][1]["dimension"] = "1"
    return compile_graph(folder, parts, list(parts)[-5:])


def compile_graph(folder, parts, chain):
    graph = {
        "options": {"parameters": {"id": "link", "generate_options": "no_gui"}, "states": {}},
        "blocks": [
            {"name": name, "id": id, "parameters": p, "states": {}} for name, (id, p) in parts.items()
        ],
        "connections": [[a, "0", b, "0"] for a, b in zip(chain, chain[1:], strict=False)],
        "metadata": {"file_format": 1},
    }
    (folder / "link.grc").write_text(yaml.safe_dump(graph))
    # GRC caches the block library in the home folder, so the tests share one.
    environment = os.environ | {"HOME": str(folder.parent)}
    command = ["grcc", "-o", folder, folder / "link.grc"]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment)


def test_every_parallelism_compiles_and_a_link_runs(tmp_path):
    done = compile_link(tmp_path, {"list_size": "8", "q": "2", "adaptive": "True", "precision": "int16"})
    assert done.returncode == 0, done.stdout + done.stderr
    link = runpy.run_path(str(tmp_path / "link.py"))["link"]()
    assert link.one.code == sdpolar.PolarCode(128, 32, frozen_values=[1, 0, 1])
    assert np.shape(link.encoders) == np.shape(link.decoders) == (3, 2)
    assert len({id(decoder) for row in link.decoders for decoder in row}) == 6
    link.start()
    fg.finish(link)
    assert link.sink.data() == [1, 1, 0, 1] * 32 and [decoder.frames for decoder in link.row] == [2, 2]


@pytest.mark.parametrize(
    ("decoder", "words"),
    [({"list_size": "3"}, "list_size"), ({"code": "sdpolar.PacketCode()"}, "pdu_decoder")],
)
def test_the_editor_catches_a_bad_parameter(tmp_path, decoder, words):
    done = compile_link(tmp_path, decoder)
    assert done.returncode != 0 and words in done.stdout + done.stderr


def test_the_definitions_for_any_length_carry_tagged_packets(tmp_path):
    """`rate` is also a variable in GNU Radio's packet examples."""
    tagged = {"lentagname": "packet_len"}
    parts = {
        "rate": ("variable", {"value": "2/3"}),
        "enc": ("sdpolar_fec_packet_encoder", {"rate": "rate"}),
        "dec": ("sdpolar_fec_packet_decoder", {"rate": "rate", "list_size": "64", "adaptive": "True"}),
        "source": ("blocks_vector_source_x", {"type": "byte", "vector": "[1, 1, 0] * 16", "repeat": "False"}),
        "cut": ("blocks_stream_to_tagged_stream", {"type": "byte", "packet_len": "24"}),
        "encode": ("fec_extended_tagged_encoder", {"encoder_list": "enc", **tagged}),
        "send": (
            "digital_chunks_to_symbols_xx",
            {"in_type": "byte", "out_type": "float", "symbol_table": "[-1, 1]", "dimension": "1"},
        ),
        "decode": ("fec_extended_tagged_decoder", {"decoder_list": "dec", **tagged}),
        "sink": ("blocks_vector_sink_x", {"type": "byte"}),
    }
    done = compile_graph(tmp_path, parts, list(parts)[3:])
    assert done.returncode == 0, done.stdout + done.stderr
    assert "list_size=64, adaptive=True" in (tmp_path / "link.py").read_text()
    link = runpy.run_path(str(tmp_path / "link.py"))["link"]()
    link.start()
    fg.finish(link)
    assert link.sink.data() == [1, 1, 0] * 16 and link.dec.frames == 2
    assert str(link.enc.fraction) == str(link.dec.fraction) == "2/3"
