# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gr-fec's blocks."""

import subprocess
import sys
from pathlib import Path

import flowgraphs as fg
import numpy as np
import pmt
from gnuradio import blocks, gr


def through(block, items, lengths=(), room=0):
    graph, copy, sink = gr.top_block(), blocks.copy(items.itemsize), blocks.vector_sink_b()
    if room:
        copy.set_min_output_buffer(0, room)
    graph.connect(fg.source_of(items, fg.length_tags(lengths)), copy, block, sink)
    graph.start()
    fg.finish(graph)
    found = [pmt.to_long(tag.value) for tag in sink.tags() if str(tag.key) == fg.KEY]
    return np.array(sink.data(), np.uint8), found


def posted(block, packets):
    graph, store = gr.top_block(), blocks.message_debug()
    source = gr.basic_block("source", None, None)
    source.message_port_register_out(pmt.intern("out"))
    graph.msg_connect(source, "out", block, "in")
    graph.msg_connect(block, "out", store, "store")
    graph.start()
    for packet in packets:
        source.message_port_pub(pmt.intern("out"), fg.pdu(packet))
    fg.wait_until(lambda: store.num_messages() == len(packets))
    graph.stop()
    graph.wait()
    return [list(pmt.u8vector_elements(pmt.cdr(message))) for message in fg.messages(store)]


def log_after(module, script):
    """What a script prints and logs, with the names of a test module.

    GNU Radio's log goes to the descriptors that the process began with.
    """
    here = Path(module)
    prelude = f"import sys; sys.path[:0] = {[str(p) for p in here.parents[:2]]}\nfrom {here.stem} import *"
    done = subprocess.run(
        [sys.executable, "-c", prelude + script], stdout=-1, stderr=subprocess.STDOUT, text=True, timeout=60
    )
    assert done.returncode == 0, done.stdout
    return done.stdout
