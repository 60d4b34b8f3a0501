# SPDX-License-Identifier: GPL-3.0-or-later
"""The legacy receiver and the OFDM, link and live examples, compiled with grcc and run without a radio."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import flowgraphs as fg
import numpy as np
import pytest
import yaml
from gnuradio import gr, zeromq
from gnuradio.blocks import vector_source_c
from scipy.signal import resample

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


#: The legacy transmitter, burst_tx.grc of release 1.0.0, sent this text in packets of 250 and 40 bytes.
#: Its samples were real, four to a symbol. The file has each of them times 127, as an int8.
LEGACY_TEXT = b"".join(b"line %d of the test text\n" % i for i in range(12))
LEGACY_BURSTS = np.fromfile(Path(__file__).with_name("legacy_bursts.s8"), np.int8) / 127


def heard_by_the_legacy_receiver(script, folder, samples, ebn0, offset=0.0, clock_ppm=0):
    """`offset` is a share of the symbol rate. A symbol has the energy 1, and half a payload bit."""
    count = round(len(samples) * (1 + clock_ppm / 1e6))
    heard = resample(samples, count) * np.exp(2j * np.pi * offset / 4 * np.arange(count) + 1j)
    heard += 10 ** (-ebn0 / 20) * fg.noise(2 * count).view("c8")
    (0.003 * heard).astype(np.complex64).tofile(folder / "air.sigmf-data")
    out = run(sys.executable, script, "--recording", folder / "air", "--output", folder / "got")
    return (folder / "got").read_bytes(), out


@pytest.mark.parametrize("ebn0, offset, clock_ppm", [(15, 0.002, 0), (40, -0.004, -200)])
def test_the_legacy_receiver_reads_its_recording_from_the_middle_of_a_burst(
    compiled, tmp_path, ebn0, offset, clock_ppm
):
    samples = np.concatenate([LEGACY_BURSTS[5000:9000], np.zeros(4000), LEGACY_BURSTS])
    got, out = heard_by_the_legacy_receiver(compiled("burst_rx"), tmp_path, samples, ebn0, offset, clock_ppm)
    assert got == LEGACY_TEXT and "2 packets heard, 0 of them failed" in out


def test_the_legacy_receiver_works_where_uncoded_packets_would_not(compiled, tmp_path):
    # At 4 dB one coded bit in 18 is wrong.
    got, _ = heard_by_the_legacy_receiver(compiled("burst_rx"), tmp_path, np.tile(LEGACY_BURSTS, 50), 4)
    long, short = got.count(LEGACY_TEXT[:250]), got.count(LEGACY_TEXT[250:])
    assert long + short >= 93 and len(got) == 250 * long + 40 * short
    assert (
        heard_by_the_legacy_receiver(compiled("burst_rx"), tmp_path, np.tile(LEGACY_BURSTS, 10), -2)[0] == b""
    )


def test_the_legacy_receiver_listens_to_zeromq_on_loopback(compiled, tmp_path):
    receiver, got = compiled("burst_rx", front_end("zeromq")), tmp_path / "got"
    assert set(re.findall(r"tcp://([^:]*)", receiver.read_text())) == {"127.0.0.1"}
    graph, sink = gr.top_block(), zeromq.push_sink(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:0")
    graph.connect(vector_source_c(LEGACY_BURSTS.tolist(), True), sink)
    port = sink.last_endpoint().rpartition(":")[2]
    with subprocess.Popen([sys.executable, receiver, "--port", port, "--output", got]) as listening:
        try:
            graph.start()
            fg.wait_until(lambda: got.exists() and got.stat().st_size >= len(LEGACY_TEXT))
        finally:
            graph.stop()
            graph.wait()
            listening.terminate()
    assert got.read_bytes().startswith(LEGACY_TEXT)


@pytest.mark.parametrize("kind, call", [("soapy", "soapy.source("), ("uhd", "uhd.usrp_source(")])
def test_the_legacy_receivers_radio_front_ends_compile(compiled, kind, call):
    source = compiled("burst_rx", front_end(kind)).read_text()
    compile(source, "burst_rx", "exec")
    assert call in source and "sigmf" not in source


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
