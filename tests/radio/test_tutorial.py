# SPDX-License-Identifier: GPL-3.0-or-later
"""The tutorial's tables describe its flowgraph, and the flowgraph does what the tutorial says."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

from gnuradio import gr
from gnuradio.grc.core.Config import Config
from gnuradio.grc.core.platform import Platform

ROOT = Path(__file__).parents[2]
FLOWGRAPH = ROOT / "examples" / "tutorial.grc"

#: Moves the slider, and lets 100 packets through at each level. It ends when the window shows the losses.
DRIVER = """
import time
from PyQt5 import Qt
from tutorial import tutorial

application, window = Qt.QApplication([]), tutorial()
decoder = window.sdpolar_decoder_fb_0
window.strobe.set_period(5)
window.show()
for level, printed in ((0.7, 0), (1.5, 100)):
    window._level_win.findChild(Qt.QDoubleSpinBox).setValue(level)
    goal, failures = decoder.frame_count() + 100, decoder.failure_count()
    window.start()
    if hasattr(window, "flowgraph_started"):  # which the probe of a later GRC waits for
        window.flowgraph_started.set()
    while decoder.frame_count() < goal or window.console.nitems_read(0) < printed * len(window.text):
        application.processEvents()
        time.sleep(0.02)
    window.stop()
    window.wait()
    print("next level", flush=True)
assert decoder.failure_count() - failures <= 2
while str(decoder.failure_count()) not in [label.text() for label in window.findChildren(Qt.QLabel)]:
    application.processEvents()
    time.sleep(0.02)
"""


def settings_of(block):
    """A block's settings, in the words of its dialog."""
    for param in block.params.values():
        labels = {str(value): label for value, label in param.options.items()}
        yield param.name.lower(), labels.get(param.value, param.value)


def test_the_tables_give_every_setting_of_the_flowgraph():
    later = (
        {"install_prefix": gr.prefix()} if "install_prefix" in inspect.signature(Config).parameters else {}
    )
    editor = Platform(name="test", prefs=gr.prefs(), version=gr.version(), **later)
    editor.build_library()
    graph, empty = editor.make_flow_graph(), editor.make_flow_graph()
    graph.import_data(editor.parse_flow_graph(str(FLOWGRAPH)))
    drawn = {block.label: block for block in graph.blocks if block.name != "samp_rate"}
    steps = (ROOT / "docs" / "tutorial.md").read_text().split("## 3.")[0]
    rows = dict(re.findall(r"^\| ([A-Z].*?) \|(.*)\|$", steps, re.M))
    assert rows.keys() == drawn.keys()
    for label, block in drawn.items():
        told = {(name.lower(), value) for name, value in re.findall(r"(\w[^:]*): `([^`]*)`", rows[label])}
        settings, usual = set(settings_of(block)), set(settings_of(editor.make_block(empty, block.key)))
        optional = ("title",) if block.is_variable else ("title", "id")
        assert {each for each in settings - usual if each[0] not in optional} <= told <= settings


def test_the_text_arrives_until_the_level_is_too_low(tmp_path):
    env = os.environ | {"HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    options = {"cwd": tmp_path, "env": env, "check": True, "timeout": 120}
    subprocess.run(["grcc", "-o", ".", FLOWGRAPH], **options)
    run = subprocess.run([sys.executable, "-c", DRIVER], stdout=subprocess.PIPE, **options)
    weak, strong, _ = (
        part.count(b"CQ CQ, this is a polar code\n") for part in run.stdout.split(b"next level")
    )
    assert weak == 0 and strong >= 100
