# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets, and the codes of new sizes, are all handled in C++."""

import sys
import time

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, sdpolar

CODE, MODEM = sdpolar.PacketCode("5/6", version=2), sdpolar.BurstModem(rate="5/6")
PAYLOADS = [bytes([size]) * size for size in range(1, 41)]
SOFT = [CODE.encode(payload) * np.float32(2) - 1 for payload in PAYLOADS]


@pytest.fixture(autouse=True)
def every_size_is_new():
    sdpolar.set_cache_limit(sdpolar.set_cache_limit(0))


@pytest.mark.parametrize("name", ["pdu_encoder", "pdu_decoder"])
def test_a_pdu_block_works_while_another_thread_holds_the_interpreter(name):
    block = (
        sdpolar.pdu_encoder(CODE) if name == "pdu_encoder" else sdpolar.pdu_decoder(CODE, either_sign=True)
    )
    items = [np.frombuffer(it, np.uint8) for it in PAYLOADS] if name == "pdu_encoder" else SOFT
    graph, sink, messages = gr.top_block(), blocks.message_debug(), list(map(fg.pdu, items))
    graph.msg_connect(block, "out", sink, "store")
    graph.start()
    post, interval = block.to_basic_block()._post, sys.getswitchinterval()
    post(pmt.intern("in"), messages[0])
    fg.wait_until(sink.num_messages)
    sys.setswitchinterval(100)
    try:
        for message in messages[1:]:
            post(pmt.intern("in"), message)
        deadline = time.monotonic() + 20
        while (count := sink.num_messages()) < len(messages) and time.monotonic() < deadline:
            pass
    finally:
        sys.setswitchinterval(interval)
    graph.stop()
    graph.wait()
    assert count == len(messages)
    assert sdpolar.cache_bytes() > 0  # the blocks and the API have one cache


@pytest.mark.parametrize("name", ["encoder_bb", "decoder_fb", "modem_rx"])
def test_a_stream_block_calls_no_python_below_its_work(name):
    called = set()

    class Watched(getattr(sdpolar, name)):
        def general_work(self, inputs, outputs):
            sys.setprofile(lambda frame, event, _: event == "call" and called.add(frame.f_code.co_name))
            try:
                return super().general_work(inputs, outputs)
            finally:
                sys.setprofile(None)

    if name == "modem_rx":
        samples = np.concatenate([np.pad(MODEM.modulate(it), 100) for it in PAYLOADS])
        block, graph = Watched(MODEM), gr.top_block()
        graph.connect(blocks.vector_source_c(samples), block)
        graph.run()
    else:
        items = [np.frombuffer(it, np.uint8) for it in PAYLOADS] if name == "encoder_bb" else SOFT
        fg.run(
            block := Watched(CODE, packed=True), np.concatenate(items), fg.length_tags(list(map(len, items)))
        )
    assert block.frame_count() == len(PAYLOADS) and called == {"general_work"}
