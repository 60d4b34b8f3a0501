# SPDX-License-Identifier: GPL-3.0-or-later
import importlib.util
import inspect
import itertools
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import flowgraphs as fg
import pytest
import yaml
from gnuradio import gr, sdpolar
from gnuradio.grc.core.Config import Config
from gnuradio.grc.core.platform import Platform
from gnuradio.sdpolar.modem import MODULATIONS, RATES

ROOT = Path(__file__).parents[2]
DECODER = "code=code list_size=4 symbol_size=8 q=0 either_sign=False adaptive=False precision=auto threads=1"

#: Saved flowgraphs hold these names, and rely on these defaults: (parameters, inputs, outputs).
PINNED = {
    "sdpolar_code": (
        "source=design path= n=1024 k=480 crc='crc32c' construction=None frozen=None systematic=False "
        "bit_reversed=True",
        "",
        "",
    ),
    "sdpolar_packet_code": ("rate=1/2 interleave=True version=1", "", ""),
    "sdpolar_tuned_code": ("length=1024 k=512 detection_bits=0", "", ""),
    "sdpolar_encoder_bb": ("code=code len_tag_key=packet_len packed=False buffer_frames=512", "byte", "byte"),
    "sdpolar_decoder_fb": (
        DECODER
        + " len_tag_key=packet_len packed=False on_failure=drop find_boundary=None buffer_frames=2048",
        "float",
        "byte byte",
    ),
    "sdpolar_pdu_encoder": ("code=code packed=None", "in", "out"),
    "sdpolar_pdu_decoder": (DECODER + " packed=None", "in", "out fail status"),
    "sdpolar_latency_sidecar": (
        "processing_units=64 clock_mhz=500 pcms=True bit_rate=0 deadline_us=0 csv_path= report_interval=0",
        "byte status",
        "float report",
    ),
    "sdpolar_burst_modem": (
        "modulation='qpsk' rate=1/2 samples_per_symbol=4 max_offset=0.05 preamble_scale=1 list_size=1024",
        "",
        "",
    ),
    "sdpolar_modem_tx": ("modem=modem gap=0 len_tag_key=packet_len", "in", "complex"),
    "sdpolar_modem_rx": (
        "modem=modem sample_rate=0 show_symbols=False",
        "complex",
        "complex out fail status",
    ),
}


@pytest.mark.parametrize("name", PINNED)
def test_ids_parameters_and_ports_are_pinned(name):
    block = yaml.safe_load((ROOT / "grc" / f"{name}.block.yml").read_text())
    parameters, *ports = PINNED[name]
    assert block["id"] == name and block["documentation"] and block["asserts"]
    assert {f"{p['id']}={p['default']}" for p in block["parameters"]} >= set(parameters.split())
    for side, expected in zip(("inputs", "outputs"), ports, strict=True):
        assert [port.get("id", port.get("dtype")) for port in block.get(side, [])] == expected.split()


def every_block(**changes):
    """A flowgraph with each of the blocks, at its defaults but for `changes`."""
    kinds = {name.removeprefix("sdpolar_"): (name, {}) for name in PINNED} | {
        "source": ("blocks_null_source", {"type": "byte"}),
        "soft": ("blocks_char_to_float", {}),
        "sink": ("blocks_null_sink", {"type": "byte"}),
        "strobe": ("blocks_message_strobe", {}),
        "paths": ("variable", {"value": "4"}),
        "modem": ("variable", {"value": "burst_modem"}),
    }
    wires = (
        "source 0 encoder_bb 0, encoder_bb 0 soft 0, soft 0 decoder_fb 0, decoder_fb 0 sink 0, "
        "strobe strobe pdu_encoder in, pdu_encoder out pdu_decoder in, "
        "pdu_decoder status latency_sidecar status, strobe strobe modem_tx in, modem_tx 0 modem_rx 0"
    )
    return {
        "options": {"parameters": {"id": "every", "generate_options": "no_gui"}, "states": {}},
        "blocks": [
            {"name": name, "id": kind, "parameters": defaults | changes.get(name, {}), "states": {}}
            for name, (kind, defaults) in kinds.items()
        ],
        "connections": [wire.split() for wire in wires.split(", ")],
        "metadata": {"file_format": 1},
    }


@pytest.fixture(scope="module")
def editor():
    later = (
        {"install_prefix": gr.prefix()} if "install_prefix" in inspect.signature(Config).parameters else {}
    )
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version(), **later)
    platform.build_library()
    return platform


def complaints(editor, **changes):
    graph = editor.make_flow_graph()
    graph.import_data(every_block(**changes))
    graph.rewrite()
    graph.validate()
    return {
        block.name: " ".join(block.get_error_messages()) for block in graph.blocks if not block.is_valid()
    }


def test_the_defaults_are_valid(editor):
    assert complaints(editor) == {}


@pytest.mark.parametrize(
    ("block", "parameters", "words"),
    [
        ("code", {"n": "1000"}, "2**power"),
        ("code", {"k": "1000"}, "does not fit n=1024"),
        ("code", {"k": "99.5"}, "k must be an integer"),
        ("code", {"crc": "'crc8'", "crc_initial": "256"}, "initial=256"),
        ("code", {"crc": "None", "crc_final_xor": "1"}, "needs a CRC"),
        ("decoder_fb", {"threads": "1.5"}, "threads"),
        ("decoder_fb", {"q": "1.5"}, "q % 1"),
        ("encoder_bb", {"buffer_frames": "1.5"}, "buffer_frames"),
        ("code", {"crc": "'crc99'"}, "no CRC named"),
        ("code", {"source": "file", "path": "missing.json"}, "missing.json"),
        ("packet_code", {"rate": "0.95"}, "9 / 10"),
        ("packet_code", {"version": "3"}, "version"),
        ("tuned_code", {"length": "31", "k": "8"}, "32 <= length"),
        ("tuned_code", {"k": "1000", "detection_bits": "16"}, "does not fit length=1024"),
        ("decoder_fb", {"list_size": "8192"}, "list_size"),
        (
            "decoder_fb",
            {"code": "tuned_code", "list_size": "4096", "len_tag_key": "", "find_boundary": "True"},
            "find_boundary",
        ),
        ("encoder_bb", {"code": "1024"}, "coded_length"),
        ("encoder_bb", {"code": "packet_code", "len_tag_key": ""}, "len_tag_key"),
        ("encoder_bb", {"code": "sdpolar.PolarCode(64, 13)", "packed": "True"}, "% 8"),
        ("decoder_fb", {"list_size": "3"}, "list_size"),
        ("decoder_fb", {"symbol_size": "16"}, "symbol_size"),
        ("decoder_fb", {"code": "sdpolar.PolarCode(64, 16, None)", "either_sign": "True"}, "crc_width"),
        ("pdu_encoder", {"code": "sdpolar.PolarCode(64, 13)", "packed": "True"}, "% 8"),
        ("pdu_decoder", {"q": "-1"}, "q >= 0"),
        ("latency_sidecar", {"processing_units": "48"}, "processing_units"),
        (
            "decoder_fb",
            {
                "code": "sdpolar.PolarCode(64, 16, 'crc4')",
                "list_size": "8",
                "len_tag_key": "",
                "find_boundary": "True",
            },
            "find_boundary",
        ),
        (
            "decoder_fb",
            {
                "code": "sdpolar.PolarCode(64, 16, 'crc4')",
                "adaptive": "True",
                "len_tag_key": "",
                "find_boundary": "True",
            },
            "find_boundary",
        ),
        ("pdu_decoder", {"code": "sdpolar.PolarCode(64, 16, None)", "adaptive": "True"}, "adaptive"),
        ("latency_sidecar", {"clock_mhz": "500e6"}, "clock_mhz"),
        ("latency_sidecar", {"deadline_us": "5"}, "bit_rate"),
        ("burst_modem", {"modulation": "'8psk'"}, "8psk"),
        ("burst_modem", {"rate": "0.6"}, "2/3"),
        ("burst_modem", {"samples_per_symbol": "2.5"}, "samples_per_symbol"),
        ("burst_modem", {"max_offset": "5000"}, "max_offset"),
        ("burst_modem", {"preamble_scale": "0"}, "preamble_scale"),
        ("burst_modem", {"list_size": "1000"}, "list_size"),
        ("modem_tx", {"modem": "packet_code"}, "modulate"),
        ("modem_tx", {"gap": "0.5"}, "gap"),
        ("modem_rx", {"modem": "code"}, "receiver"),
        ("modem_rx", {"sample_rate": "-1"}, "sample_rate"),
    ],
)
def test_the_editor_catches_a_bad_parameter(editor, block, parameters, words):
    assert words in complaints(editor, **{block: parameters})[block]


def compiled(path, folder):
    environment = os.environ | {"HOME": str(folder)}
    done = subprocess.run(
        ["grcc", "-o", folder, path], capture_output=True, text=True, timeout=120, env=environment
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return folder / path.with_suffix(".py").name


def test_parameters_reach_the_blocks_and_a_variable_sets_the_list_size(tmp_path):
    fg.SHORT.save(tmp_path / "short.json")
    decoder = {
        "list_size": "paths",
        "q": "2",
        "precision": "int16",
        "adaptive": "True",
        "either_sign": "True",
        "threads": "2",
        "max_delay": "0.25",
    }
    graph = every_block(
        code={"source": "file", "path": str(tmp_path / "short.json")},
        packet_code={"rate": "2/3", "interleave": "False"},
        decoder_fb=decoder | {"len_tag_key": "", "on_failure": "tag", "find_boundary": "True"},
        pdu_decoder=decoder | {"code": "packet_code", "packed": "False"},
        latency_sidecar={"bit_rate": "1e6", "csv_path": str(tmp_path / "a.csv")},
        burst_modem={"modulation": "'bpsk'", "rate": "1/3", "samples_per_symbol": "2", "max_offset": "0.1"}
        | {"preamble_scale": "4", "list_size": "8"},
        modem_tx={"gap": "1e3", "len_tag_key": "burst"},
        modem_rx={"sample_rate": "2e6", "max_delay": "0.5", "threads": "3"},
    )
    (tmp_path / "every.grc").write_text(yaml.safe_dump(graph))
    spec = importlib.util.spec_from_file_location("every", compiled(tmp_path / "every.grc", tmp_path))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    top = module.every()
    assert top.decoder_fb.code == fg.SHORT and top.pdu_decoder.code == sdpolar.PacketCode(2 / 3, False)
    assert (top.decoder_fb.len_tag_key, top.decoder_fb.on_failure, top.pdu_decoder.packed) == (
        "",
        "tag",
        False,
    )
    for receiver in (top.decoder_fb._receiver, top.pdu_decoder._receiver):
        made = receiver.decoder
        assert (made.q, made.precision, made.adaptive, made.threads) == (2, "int16", True, 2)
        assert (receiver.either_sign, receiver.max_delay) == (True, 0.25)
    modem = sdpolar.BurstModem("bpsk", "1/3", 2, 0.1, preamble_scale=4, list_size=8)
    assert top.modem_tx.modem == top.modem_rx.modem == modem
    source = (tmp_path / "every.py").read_text()
    assert "gap=1e3, len_tag_key='burst'" in source and "sample_rate=(2e6) or None" in source
    assert "max_delay=(0.5) or None, threads=3" in source
    top.start()
    top.set_paths(16)
    top.set_paths(17)
    top.stop()
    top.wait()
    assert top.decoder_fb.list_size() == top.pdu_decoder.list_size() == 16
    assert "wait_us" in (tmp_path / "a.csv").read_text()


def test_the_example_link_compiles_and_runs(tmp_path):
    command = [sys.executable, compiled(ROOT / "examples" / "link.grc", tmp_path), "--frames", "2000"]
    out = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert 15 < int(re.search(r"2000 frames, (\d+) failed", out)[1]) < 80
    assert "mean_cycles: 1540" in out and "(b_trans . 448)" in out


OTHERS = ("nr_pdcch", "nr_uci", "fec_encoder", "fec_decoder", "fec_packet_encoder", "fec_packet_decoder")


def flowgraph(folder, variables, **changes):
    """Each of the blocks and variables of the module, compiled by grcc and set up."""
    graph = every_block(**changes)
    more = [(name, f"sdpolar_{name}", changes.get(name, {})) for name in OTHERS]
    more += [(name, "variable", {"value": value}) for name, value in variables.items()]
    graph["blocks"] += [{"name": name, "id": kind, "parameters": p, "states": {}} for name, kind, p in more]
    (folder / "every.grc").write_text(yaml.safe_dump(graph))
    return runpy.run_path(str(compiled(folder / "every.grc", folder)))["every"]()


def test_every_number_may_be_a_float(tmp_path):
    changes = {}
    for path in (ROOT / "grc").glob("*.yml"):
        block = yaml.safe_load(path.read_text())
        numbers = [p for p in block.get("parameters", []) if p["dtype"] in ("int", "real")]
        assert [p["id"] for p in numbers if p["dtype"] == "int"] == [], "GRC refuses 8.0 as an int"
        changes[block["id"].removeprefix("sdpolar_")] = {p["id"]: f"float({p['default']})" for p in numbers}
    changes["fec_decoder"] |= {"ndim": "2", "dim2": "3.0"}
    changes["code"] |= {"crc": "'crc16'", "crc_initial": "0.0", "crc_final_xor": "65535.0"}
    changes["decoder_fb"] |= {"list_size": "slider"}
    top = flowgraph(tmp_path, {"slider": "2.0"}, **changes)
    assert top.code == sdpolar.PolarCode(1024, 480, sdpolar.Crc(16, 0x1021, 0, 0xFFFF))
    assert top.nr_pdcch == sdpolar.nr.Pdcch(39, 432, 0xFFFF) and len(top.fec_decoder[0]) == 3
    top.set_slider(8.0)
    assert top.decoder_fb.list_size() == 8


def test_tuned_codes_version_2_and_long_lists(tmp_path):
    saved, long = sdpolar.TunedCode(300, 150, 16), {"list_size": "paths", "adaptive": "True"}
    saved.save(tmp_path / "tuned.json")
    top = flowgraph(
        tmp_path,
        {},
        code={"source": "file", "path": str(tmp_path / "tuned.json")},
        tuned_code={"length": "100", "k": "50"},
        packet_code={"version": "2"},
        paths={"value": "1024"},
        decoder_fb=long | {"code": "tuned_code"},
        pdu_decoder=long | {"code": "packet_code"},
        fec_decoder=long,
    )
    assert top.fec_decoder.code == saved and top.decoder_fb.code == sdpolar.TunedCode(100, 50)
    assert top.pdu_decoder.code == sdpolar.PacketCode(version=2)
    top.set_paths(4096)
    assert top.decoder_fb.list_size() == top.pdu_decoder.list_size() == 4096


def test_every_choice_of_the_modems_menus_is_valid(editor):
    menus = yaml.safe_load((ROOT / "grc" / "sdpolar_burst_modem.block.yml").read_text())["parameters"][:2]
    assert [[eval(option) for option in menu["options"]] for menu in menus] == [
        list(MODULATIONS),
        [float(rate) for rate in RATES],
    ]
    for modulation, rate in zip(itertools.cycle(menus[0]["options"]), menus[1]["options"]):
        assert complaints(editor, burst_modem={"modulation": modulation, "rate": rate}) == {}


def test_a_typed_crc_keeps_its_start_value_and_final_xor(tmp_path):
    top = flowgraph(tmp_path, {}, code={"crc": "sdpolar.Crc(8, 7, 3, 0x55)"})
    assert top.code.crc == sdpolar.Crc(8, 7, 3, 0x55)


def test_a_variable_that_changes_a_code_is_logged(tmp_path):
    # Some of the variables have the names of arguments, which GRC must not rewrite.
    variables = {"k": "480", "rate": "0.5", "rnti": "7", "a": "64", "n": "128", "plain": "sdpolar.nr.Pbch()"}
    inline = {"code": "sdpolar.PolarCode(n=n, k=32, crc='crc16')"}
    flowgraph(
        tmp_path,
        variables,
        code={"k": "k"},
        packet_code={"rate": "rate"},
        tuned_code={"length": "n", "k": "50"},
        nr_pdcch={"rnti": "rnti"},
        nr_uci={"a": "a"},
        fec_encoder=inline,
        fec_decoder=inline | {"ndim": "2"},
        fec_packet_encoder={"rate": "rate"},
        fec_packet_decoder={"rate": "rate"},
        encoder_bb=inline,
        decoder_fb=inline,
        pdu_encoder={"code": "plain"},
        pdu_decoder={"code": "plain"},
        burst_modem={"rate": "rate"},
        modem_tx={"modem": "sdpolar.BurstModem(rate=rate)"},
        modem_rx={"modem": "sdpolar.BurstModem(rate=rate)"},
    )

    def logged(**values):
        calls = "".join(f"top.set_{name}({value}); " for name, value in values.items())
        script = f"from every import *; top = every(); top.start(); {calls * 2}top.stop(); top.wait()"
        done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    assert "cannot change" not in logged(**variables | {"k": "480.0"})
    log = logged(k=5000, rate=0.75, rnti=8, a=65, n=256, plain="sdpolar.nr.Uci(64, 216)")
    names = [
        *OTHERS,
        "code",
        "packet_code",
        "tuned_code",
        "encoder_bb",
        "decoder_fb",
        "pdu_encoder",
        "pdu_decoder",
        "burst_modem",
        "modem_tx",
        "modem_rx",
    ]
    assert sorted(re.findall(r"(\w+) :warning: .*cannot change while", log)) == sorted(names)
    assert "k=5000 plus 32 CRC bits does not fit" in log
