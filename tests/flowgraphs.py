# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks under the real scheduler, for the tests."""

import threading
import time
from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr, sdpolar

KEY = "packet_len"
SHORT = sdpolar.PolarCode(128, 32)
PAPER = sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))


def random_bits(*shape, seed=0):
    return np.random.default_rng(seed).integers(0, 2, shape, np.uint8)


def soft_of(code, bits, deviation=0.0, seed=0):
    clean = 2.0 * code.encode(bits) - 1
    return (clean + deviation * np.random.default_rng(seed).standard_normal(clean.shape)).astype(np.float32)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


def length_tags(lengths, key=KEY):
    return [(int(sum_ - n), key, int(n)) for sum_, n in zip(np.cumsum(lengths), lengths, strict=True)]


def source_of(items, tags=(), repeat=False):
    """A source of float32 or uint8 items, with tags given as (offset, key, value)."""
    items = np.asarray(items).ravel()
    made = [
        gr.tag_utils.python_to_tag(
            (at, pmt.intern(key), value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value), pmt.PMT_F)
        )
        for at, key, value in tags
    ]
    kind = blocks.vector_source_f if items.dtype == np.float32 else blocks.vector_source_b
    return kind(items.tolist(), repeat, 1, made)


def finish(graph, seconds=60):
    """Waits for a started flowgraph to end by itself, and fails if it does not."""
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    hung = waiter.is_alive()
    if hung:
        graph.stop()
    assert not hung, "the flowgraph did not end"


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.002)


class Output(NamedTuple):
    items: np.ndarray
    tags: list
    status: np.ndarray

    def tagged(self, key):
        return [(at, value) for at, name, value in self.tags if name == key]

    def packets(self):
        found = [self.items[at : at + length].tolist() for at, length in self.tagged(KEY)]
        assert sum(map(len, found)) == self.items.size
        return found


def run(block, items, tags=(), cuts=None, out_cut=None, sidecar=None):
    """Runs a finite stream through `block`, in pieces of the sizes in `cuts`, and at most `out_cut` out."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    status = blocks.vector_sink_b(sdpolar.FRAME_STATUS.itemsize)
    # A tagged vector source hands over all its data at once, which would hide faults.
    dtype = np.asarray(items).dtype
    copy = Pieces(dtype, cuts, block) if cuts else blocks.copy(dtype.itemsize)
    if out_cut:
        block.set_max_noutput_items(out_cut)
    graph.connect(source_of(items, tags), copy, block, sink)
    if isinstance(block, sdpolar.decoder_fb):
        graph.connect((block, 1), status)
    if sidecar:
        graph.connect((block, 1), sidecar)
    graph.start()
    finish(graph)
    assert "internal" not in block.faults()
    found = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    return Output(
        np.array(sink.data(), np.uint8), found, np.array(status.data(), np.uint8).view(sdpolar.FRAME_STATUS)
    )


class Pieces(gr.basic_block):
    """Passes a stream on in pieces of the given sizes, each only when `reader` has consumed the last."""

    def __init__(self, dtype, sizes, reader):
        super().__init__("pieces", [dtype], [dtype])
        self.sizes, self.reader, self.calls = sizes, reader, 0

    def forecast(self, noutput_items, ninputs):
        return [1]

    def general_work(self, input_items, output_items):
        if self.reader.nitems_read(0) < self.nitems_written(0):
            time.sleep(1e-4)
            return 0
        count = min(self.sizes[self.calls % len(self.sizes)], len(input_items[0]), len(output_items[0]))
        self.calls += 1
        output_items[0][:count] = input_items[0][:count]
        self.consume(0, count)
        return count


def pdu(items, **metadata):
    items = np.asarray(items).ravel()
    make = pmt.init_f32vector if items.dtype == np.float32 else pmt.init_u8vector
    return pmt.cons(pmt.to_pmt(metadata), make(items.size, items.tolist()))


def messages(store):
    return [store.get_message(i) for i in range(store.num_messages())]


def tell_done(block):
    """Says what a sender does when it ends."""
    block.post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def exchange(block, sent, sidecar=None, cycles=None):
    """Posts messages to a running block, and returns the (metadata, items) from each of its ports."""
    graph = gr.top_block()
    ports = ["out", "fail"] if isinstance(block, sdpolar.pdu_decoder) else ["out"]
    stores = {port: blocks.message_debug() for port in ports}
    for port, store in stores.items():
        graph.msg_connect(block, port, store, "store")
    if sidecar:
        graph.msg_connect(block, "status", sidecar, "status")
    if cycles:
        graph.connect(sidecar, cycles)
    graph.start()
    try:
        for message in sent:
            block.post(pmt.intern("in"), message)
        wait_until(lambda: block.fault_count() + sum(s.num_messages() for s in stores.values()) == len(sent))
        if cycles:
            wait_until(lambda: len(cycles.data()) == block.frame_count())
    finally:
        graph.stop()
        graph.wait()
    assert "internal" not in block.faults()
    return {
        port: [(pmt.to_python(pmt.car(m)), pmt.u8vector_elements(pmt.cdr(m))) for m in messages(store)]
        for port, store in stores.items()
    }


def observe(sidecar, status, cut=None):
    """The sidecar's cycles and reports, given a recorded status stream."""
    graph, sink, store = gr.top_block(), blocks.vector_sink_f(), blocks.message_debug()
    source = blocks.vector_source_b(status.view(np.uint8).tolist(), False, 64)
    if cut:
        source.set_max_noutput_items(cut)
    graph.connect(source, sidecar, sink)
    graph.msg_connect(sidecar, "report", store, "store")
    graph.start()
    finish(graph)
    assert "internal" not in sidecar.faults()
    # The store can stop with the last messages still in its queue.
    reports, port = messages(store), pmt.intern("store")
    while not store.empty_p(port):
        reports.append(store.delete_head_nowait(port))
    return sink.data(), [pmt.to_python(report) for report in reports]
