# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole scripts that use the blocks, and how they end."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import flowgraphs as fg
import pytest
from gnuradio.sdpolar._support.system import how_to_install


def python(script):
    prelude = (
        "import gc, flowgraphs as fg\nfrom gnuradio import blocks, gr, sdpolar\ngraph = gr.top_block()\n"
    )
    folder = Path(fg.__file__).parent
    return subprocess.Popen(
        [sys.executable, "-u", "-c", prelude + script], cwd=folder, stdout=subprocess.PIPE, text=True
    )


def test_blocks_that_nothing_refers_to_keep_running():
    script = """
def wire():
    decoder, pdus = sdpolar.decoder_fb(fg.SHORT, len_tag_key=""), sdpolar.pdu_encoder(fg.SHORT)
    graph.connect(fg.source_of(fg.random_bits(9000, 32)), sdpolar.encoder_bb(fg.SHORT, ""),
                  blocks.char_to_float(1, 0.5), blocks.add_const_ff(-1), decoder, sink)
    graph.connect((decoder, 1), sdpolar.latency_sidecar())
    graph.msg_connect(blocks.message_strobe(fg.pdu(fg.random_bits(4)), 1), "strobe", pdus, "in")
    graph.msg_connect(pdus, "out", store, "store")
sink, store = blocks.vector_sink_b(), blocks.message_debug()
wire()
gc.collect()
graph.start()
fg.wait_until(lambda: gc.collect() >= 0 and store.num_messages() > 5 and len(sink.data()) == 9000 * 32)
graph.stop()
graph.wait()
print(sink.data() == fg.random_bits(9000, 32).ravel().tolist())
"""
    with python(script) as process:
        assert (process.communicate(timeout=60)[0], process.returncode) == ("True\n", 0)


def test_a_probe_that_outlives_its_window_is_not_heard_at_exit(capfd):
    script = """
import atexit, threading, time
graph.connect(fg.source_of(fg.noise(128)), sdpolar.decoder_fb(fg.SHORT, len_tag_key=""), blocks.null_sink(1))
graph.run()
closed = threading.Event()
threading.Thread(target=lambda: [closed.wait(), time.sleep(0.03), 1 / 0], daemon=True).start()
atexit.register(closed.set)
"""
    with python(script) as process:
        assert process.wait(60) == 0
    assert "ZeroDivisionError" not in capfd.readouterr().err


def test_ctrl_c_ends_the_run(children_hear_signals):
    script = """
decoder, sidecar = sdpolar.decoder_fb(fg.PAPER, len_tag_key=""), sdpolar.latency_sidecar()
graph.connect(fg.source_of(fg.noise(99, 1024), repeat=True), decoder, blocks.null_sink(1))
graph.connect((decoder, 1), sidecar)
graph.start()
graph.wait()
print("stopped", decoder.frame_count() > 0)
"""
    with python(script) as process:
        try:
            assert "frames failed" in process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=30)[0], process.returncode) == ("stopped True\n", 0)
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("missing", "cure"),
    [("gnuradio.gr", how_to_install("GNU Radio")), ("gnuradio.sdpolar._glue", how_to_install("build tools"))],
)
def test_without_gnu_radio_a_block_says_what_to_install(missing, cure):
    script = f"""
import sys
sys.modules[{missing!r}] = None
from gnuradio.sdpolar import *
from gnuradio import sdpolar
from gnuradio.sdpolar import boundary, polarity
print(Decoder(PolarCode(64, 8)).list_size)
sdpolar.decoder_fb
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert done.stdout == "4\n" and cure in done.stderr.splitlines()[-1]


RUNNING = """
import time
def link(graph):
    decoder, pdus = sdpolar.decoder_fb(fg.SHORT, len_tag_key=""), sdpolar.pdu_encoder(fg.SHORT)
    graph.connect(fg.source_of(fg.random_bits(9, 32), repeat=True), sdpolar.encoder_bb(fg.SHORT, ""),
                  blocks.char_to_float(1, 0.5), blocks.add_const_ff(-1), decoder, blocks.null_sink(1))
    graph.connect((decoder, 1), sdpolar.latency_sidecar())
    graph.msg_connect(blocks.message_strobe(fg.pdu(fg.random_bits(4)), 1), "strobe", pdus, "in")
    graph.start()
    fg.wait_until(lambda: decoder.frame_count() > 1000 and pdus.frame_count() > 5)
    return decoder
def check_stopped(decoder):
    def still():
        count = decoder.frame_count()
        time.sleep(0.1)
        return count == decoder.frame_count()
    fg.wait_until(still)
"""


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        ("link(graph)", 0),
        ("link(graph)\ngraph.stop()", 0),
        ("link(graph)\nraise ValueError", 1),
        ("link(graph)\nraise KeyboardInterrupt", -signal.SIGINT),
        ("check_stopped(link(gr.top_block()))", 0),
        # As in GRC's scripts, a subclass that only the garbage collector frees.
        (
            "class Link(gr.top_block): pass\ngraph = Link()\ngraph.me = graph\n"
            "decoder = link(graph)\ndel graph\ngc.collect()\ncheck_stopped(decoder)",
            0,
        ),
    ],
    ids=["end", "stop", "raise", "ctrl-c", "dropped", "collected"],
)
def test_a_script_may_end_or_drop_its_flowgraph_before_wait(ending, status):
    with python(RUNNING + ending) as process:
        try:
            assert process.wait(timeout=60) == status
        finally:
            process.kill()
