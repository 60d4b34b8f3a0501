# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gr-fec's blocks."""

import flowgraphs as fg
import numpy as np
import pmt
from gnuradio import blocks, gr


def through(block, items, lengths=()):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    source = fg.source_of(items, fg.length_tags(lengths))
    graph.connect(source, blocks.copy(items.itemsize), block, sink)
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
