# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem's flowgraphs are compiled with grcc, and run unless they need a radio."""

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
from gnuradio import sdpolar
from sigmf import sigmffile

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
FRONT_ENDS = ("sigmf", "zeromq", "soapy", "uhd")


def run(*command, **options):
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The examples as shipped, and `uhd_receiver.py` and so on with another front end enabled."""
    folder = tmp_path_factory.mktemp("programs")
    for end in ("transmitter", "receiver"):
        for kind in FRONT_ENDS[1:]:
            graph = yaml.safe_load((EXAMPLES / f"modem_{end}.grc").read_text())
            graph["options"]["parameters"]["id"] = f"{kind}_{end}"
            for block in graph["blocks"]:
                if block["name"].startswith(FRONT_ENDS):
                    block["states"]["state"] = "enabled" if block["name"].startswith(kind) else "disabled"
            (folder / f"{kind}_{end}.grc").write_text(yaml.safe_dump(graph))
    sources = [*EXAMPLES.glob("modem_*.grc"), *folder.glob("*.grc")]
    run("grcc", "-o", folder, *sources, env=os.environ | {"HOME": str(folder)})
    return folder


@pytest.mark.parametrize("size, packets", [(1, 1), (2501, 11)])
def test_a_file_crosses_a_sigmf_recording(programs, tmp_path, size, packets):
    data = np.random.default_rng(size).bytes(size)
    (tmp_path / "sent").write_bytes(data)
    run(sys.executable, programs / "modem_transmitter.py", "--send", "sent", cwd=tmp_path)
    out = run(sys.executable, programs / "modem_receiver.py", cwd=tmp_path)
    assert (tmp_path / "received.dat").read_bytes() == data
    assert f"{packets} packets heard, 0 of them failed" in out


def test_the_largest_packets_wait_for_a_slow_reader(programs, tmp_path):
    payloads = [np.random.default_rng(seed).bytes(65535) for seed in range(6)]
    modem = sdpolar.BurstModem("16qam", "9/10")
    np.concatenate([modem.modulate(data) for data in payloads]).tofile(tmp_path / "bursts.sigmf-data")
    command = '"$0" "$1" --output /dev/fd/3 3>&1 >&2 | (sleep 3; cat >got)'
    run("sh", "-c", command, sys.executable, programs / "modem_receiver.py", cwd=tmp_path)
    assert (tmp_path / "got").read_bytes() == b"".join(payloads)


def test_the_recording_is_valid_sigmf_and_holds_the_test_text(programs, tmp_path):
    run(sys.executable, programs / "modem_transmitter.py", "--recording", tmp_path / "air")
    recording = sigmffile.fromfile(str(tmp_path / "air.sigmf-meta"))
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 2e6
    text = b"".join(packet.data for packet in sdpolar.BurstModem().receive(recording.read_samples()))
    assert text == b"".join(b"line %d of the test text\n" % i for i in range(200))


def test_a_file_crosses_zeromq_on_loopback(programs, tmp_path):
    sender, receiver = programs / "zeromq_transmitter.py", programs / "zeromq_receiver.py"
    for script in (sender, receiver):
        assert set(re.findall(r"tcp://([^:]*)", script.read_text())) == {"127.0.0.1"}
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    got, data = tmp_path / "got", np.random.default_rng(0).bytes(50_001)  # more than the sockets hold
    (tmp_path / "sent").write_bytes(data)
    with subprocess.Popen([sys.executable, receiver, "--port", port, "--output", got]) as listening:
        try:
            run(sys.executable, sender, "--port", port, "--send", tmp_path / "sent")
            fg.wait_until(lambda: got.exists() and got.stat().st_size >= len(data))
        finally:
            listening.terminate()
    assert got.read_bytes() == data


@pytest.mark.parametrize(
    "name, calls",
    [
        ("soapy_transmitter", [r"soapy\.sink\(", r"set_length_tag_name\('packet_len'\)"]),
        ("soapy_receiver", [r"soapy\.source\("]),
        ("uhd_transmitter", [r'uhd\.usrp_sink\(.*?"packet_len",\s*\)']),
        ("uhd_receiver", [r"uhd\.usrp_source\("]),
        ("modem_ip", [r"tuntap_pdu\(interface, 1500, True\)", r'uhd\.usrp_sink\(.*?"packet_len",\s*\)']),
    ],
)
def test_the_radio_front_ends_compile(programs, name, calls):
    source = (programs / f"{name}.py").read_text()
    compile(source, name, "exec")
    assert "sigmf" not in source and [call for call in calls if not re.search(call, source, re.S)] == []
    assert "modem_tx" not in source or "len_tag_key='packet_len'" in source


#: Moves the window's sliders, and prints what its labels say once so many more packets are accounted for.
DRIVER = """
import json, re, time
from PyQt5 import Qt
from modem_loopback import modem_loopback, snippets_main_after_start

application, window, seen, backlog = Qt.QApplication([]), modem_loopback(), [], 0

def read():
    names = ("delivered", "lost", "snr")
    return {name: float(re.split("[<> ]", getattr(window, f"_{name}_label").text())[2]) for name in names}

def let_pass(packets):
    global backlog
    goal = sum(window.tester.counts()) + packets
    while read()["delivered"] + read()["lost"] < goal:
        application.processEvents()
        backlog = max(backlog, window.transmitter.backlog())
        time.sleep(0.01)
    return read() | {"sent": window.transmitter.frame_count(), "heard": window.receiver.frame_count()}

window.set_samp_rate(1e9)  # more than the computer can do
window.set_ebn0(5)
window.start()
if hasattr(window, "flowgraph_started"):  # which the probe of a later GRC waits for
    window.flowgraph_started.set()
snippets_main_after_start(window)
window.show()
for ebn0, offset in ((5, 3), (15, 10), (15, -4)):
    window._ebn0_win.findChild(Qt.QDoubleSpinBox).setValue(ebn0)
    window._offset_win.findChild(Qt.QDoubleSpinBox).setValue(offset)
    before, after = let_pass(80), let_pass(40)  # a loss is known some 30 packets late
    while abs(offset) < 5 and not abs(after["snr"] - ebn0) < 2 and after["sent"] < 1000:
        after = let_pass(1)  # this label is the slowest
    seen.append([before, after])
symbols = window.constellation.nitems_read(0)
window.close()
print("seen", json.dumps([seen, backlog, symbols]))
"""


def test_the_live_window_follows_its_sliders(programs, tmp_path):
    screen = ["xvfb-run", "-a"] if shutil.which("xvfb-run") else ["env", "QT_QPA_PLATFORM=offscreen"]
    out = run(*screen, sys.executable, "-c", DRIVER, cwd=programs, env=os.environ | {"HOME": str(tmp_path)})
    (weak, mistuned, strong), backlog, symbols = json.loads(re.search(r"seen (.*)", out)[1])
    assert "Traceback" not in out

    def more(key, readings):
        return readings[1][key] - readings[0][key]

    assert weak[1]["lost"] == 0  # packets in flight are not lost
    assert more("delivered", mistuned) == 0 and more("lost", mistuned) > more("heard", mistuned)
    assert more("lost", strong) == 0 and more("delivered", strong) >= 40
    assert abs(weak[1]["snr"] - 5) < 2 and abs(strong[1]["snr"] - 15) < 2
    assert backlog <= 6  # three packets, which may count twice on their way through the block
    assert symbols > 100 * 2000
