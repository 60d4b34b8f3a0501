# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example flowgraph is compiled with grcc, and run unless it needs a radio."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import flowgraphs as fg
import numpy as np
import pytest
import yaml
from sigmf import sigmffile

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def source_of(name):
    (path,) = EXAMPLES.rglob(f"{name}.grc")
    return path


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Compiles an example, after `edit` has changed its blocks and connections as a user would."""
    home, scripts = tmp_path_factory.mktemp("home"), {}

    def compile_(name, edit=None):
        if (name, edit) not in scripts:
            folder, path = tmp_path_factory.mktemp(name), source_of(name)
            if edit:
                graph = yaml.safe_load(path.read_text())
                edit({block["name"]: block for block in graph["blocks"]}, graph["connections"])
                path = folder / path.name
                path.write_text(yaml.safe_dump(graph))
            run("grcc", "-o", folder, path, HOME=str(home))
            scripts[name, edit] = folder / f"{name}.py"
        return scripts[name, edit]

    return compile_


def run(*command, **environment):
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=180, env=os.environ | environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def delivered(script, options):
    out = run(sys.executable, script, *options.split())
    assert "delivered, 0 wrong" in out, out
    return int(re.search(r"(\d+) of \d+ packets delivered", out)[1])


def front_end(kind):
    def edit(blocks, connections):
        for name, block in blocks.items():
            if name.startswith(("sigmf", "zeromq", "soapy", "uhd")):
                block["states"]["state"] = "enabled" if name.startswith(kind) else "disabled"

    return edit


@pytest.mark.parametrize(
    "options",
    [
        "--packets 100 --ebn0 15",
        "--packets 100 --ebn0 40 --longest 60 --frequency-offset=-0.004 --phase 90 --clock-ppm=-200",
        "--packets 10 --ebn0 15 --longest 2000",
    ],
)
def test_the_burst_modem_delivers_every_packet_at_high_snr(compiled, options):
    assert delivered(compiled("burst_modem"), options) == int(options.split()[1])


def test_the_burst_modem_works_where_uncoded_packets_would_not(compiled):
    # At 4 dB one coded bit in 18 is wrong.
    assert delivered(compiled("burst_modem"), "--packets 100 --longest 200 --ebn0 4") >= 93
    assert delivered(compiled("burst_modem"), "--packets 20 --ebn0=-2") == 0


def test_a_file_crosses_a_sigmf_recording(compiled, tmp_path):
    data = np.random.default_rng(0).bytes(2501)
    (tmp_path / "sent").write_bytes(data)
    run(sys.executable, compiled("burst_tx"), "--send", tmp_path / "sent", "--recording", tmp_path / "air")
    recording = sigmffile.fromfile(str(tmp_path / "air.sigmf-meta"))
    recording.validate()
    samples = recording.read_samples()
    assert recording.get_global_field("core:sample_rate") == 2e6
    assert np.abs(samples).max() < 1  # or a radio would clip

    # The receiver depends on neither the level nor the phase, and starts in the middle of a burst.
    heard = np.concatenate([samples[5000:9000], np.zeros(4000), samples])
    heard = heard * np.exp(2j * np.pi * 5e-4 * np.arange(len(heard))) + 0.2 * fg.noise(2 * len(heard)).view(
        "c8"
    )
    (0.003 * heard).astype(np.complex64).tofile(tmp_path / "air.sigmf-data")
    out = run(
        sys.executable, compiled("burst_rx"), "--recording", tmp_path / "air", "--output", tmp_path / "got"
    )
    assert (tmp_path / "got").read_bytes() == data
    assert "11 packets heard, 0 of them failed" in out


def test_the_test_text_crosses_zeromq_on_loopback(compiled, tmp_path):
    sender, receiver = (compiled(name, front_end("zeromq")) for name in ("burst_tx", "burst_rx"))
    for script in (sender, receiver):
        assert set(re.findall(r"tcp://([^:]*)", script.read_text())) == {"127.0.0.1"}
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    got, text = tmp_path / "got", b"".join(b"line %d of the test text\n" % i for i in range(200))
    with subprocess.Popen([sys.executable, receiver, "--port", port, "--output", got]) as listening:
        try:
            run(sys.executable, sender, "--port", port)
            fg.wait_until(lambda: got.exists() and got.stat().st_size >= len(text))
        finally:
            listening.terminate()
    assert got.read_bytes() == text


@pytest.mark.parametrize(
    "name, kind, call",
    [
        ("burst_tx", "soapy", "soapy.sink("),
        ("burst_rx", "soapy", "soapy.source("),
        ("burst_tx", "uhd", "uhd.usrp_sink("),
        ("burst_rx", "uhd", "uhd.usrp_source("),
    ],
)
def test_the_radio_front_ends_compile(compiled, name, kind, call):
    source = compiled(name, front_end(kind)).read_text()
    compile(source, name, "exec")
    assert call in source and "sigmf" not in source


def test_the_separate_ends_are_the_modems():
    def parameters(name):
        blocks = yaml.safe_load(source_of(name).read_text())["blocks"]
        return {block["name"]: block["parameters"] for block in blocks}

    modem = parameters("burst_modem")
    for name in ("burst_tx", "burst_rx"):
        end = parameters(name)
        shared = (set(end) & set(modem)) - {"payloads", "report"}
        assert len(shared) > 15
        assert {block: end[block] for block in shared} == {block: modem[block] for block in shared}


@pytest.mark.parametrize(
    "options", ["--packets 100 --ebn0 30", "--packets 10 --ebn0 30 --longest 2000 --frequency-offset=-0.8"]
)
def test_ofdm_delivers_every_packet_at_high_snr(compiled, options):
    assert delivered(compiled("ofdm"), options) == int(options.split()[1])


def test_ofdm_gains_from_weighting_its_soft_values(compiled):
    def without_gains(blocks, connections):
        for name in ("payload_gain", "payload_gain_serial"):
            blocks[name]["states"]["state"] = "disabled"

    options = "--packets 100 --ebn0 15"
    assert delivered(compiled("ofdm"), options) > delivered(compiled("ofdm", without_gains), options) + 20


def test_the_link_delivers_its_last_frame_though_the_stream_fills_no_whole_vector(compiled):
    def odd_length(blocks, connections):
        blocks["code"].update(id="sdpolar_tuned_code", parameters={"length": "301", "k": "152"})

    out = run(sys.executable, compiled("link", odd_length), "--frames", 3, "--ebn0", 10)
    assert "3 frames, 0 failed" in out


#: Moves the window's controls, and prints what reaches its displays.
DRIVER = """
import json, sys, time
from gnuradio import blocks
from PyQt5 import Qt
from live import live

application, window, seen = Qt.QApplication([]), live(), []
fer, latency = blocks.vector_sink_f(), blocks.vector_sink_f()
window.connect(window.average, fer)
window.connect(window.microseconds, latency)
window.set_frame_rate(5000)
window.start()
window.show()
for ebn0, choice in ((0.0, 3), (6.0, 3), (0.0, 5)):
    window._ebn0_win.findChild(Qt.QDoubleSpinBox).setValue(ebn0)
    window._list_size_combo_box.setCurrentIndex(choice)
    goal = len(fer.data()) + 1500
    while len(fer.data()) < goal:
        application.processEvents()
        time.sleep(0.02)
    seen.append({"fer": fer.data()[-1], "us": max(latency.data()[-100:])})
window.close()
print("seen", json.dumps(seen))
"""


def test_the_live_window_follows_its_controls(compiled, tmp_path):
    path = f"{compiled('live').parent}:{os.environ.get('PYTHONPATH', '')}"
    screen = ["xvfb-run", "-a"] if shutil.which("xvfb-run") else ["env", "QT_QPA_PLATFORM=offscreen"]
    out = run(*screen, sys.executable, "-c", DRIVER, PYTHONPATH=path, HOME=str(tmp_path))
    poor, good, long_list = json.loads(re.search(r"seen (.*)", out)[1])
    assert poor["fer"] > 0.7 and abs(good["fer"]) < 1e-4
    assert 1 < good["us"] < poor["us"] < long_list["us"] < 20  # the top of the plot
