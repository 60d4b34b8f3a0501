# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own `packet_tx` and `packet_rx`, with nothing changed but the payload's definitions.

Their other parameters are those of its example `packet_loopback_hier`.
"""

import os
import runpy
import subprocess
from functools import partial
from pathlib import Path

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, fec, gr, sdpolar
from gnuradio.filter import firdes

EXAMPLES = Path(gr.prefix()) / "share/gnuradio/examples/digital/packet"


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """Two functions: one makes a transmitter from an encoder, and one a receiver from a decoder."""
    home, names = tmp_path_factory.mktemp("home"), ("packet_tx", "packet_rx")
    command = ["grcc", "-o", home, *(EXAMPLES / f"{name}.grc" for name in names)]
    environment = os.environ | {"HOME": str(home), "GRC_HIER_PATH": str(home)}
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    tx, rx = (runpy.run_path(str(home / f"{name}.py"))[name] for name in names)

    both = {"hdr_format": digital.header_format_counter(digital.packet_utils.default_access_code, 3, 2)}
    for name, (points, code) in (("hdr_const", digital.psk_2()), ("pld_const", digital.psk_4())):
        both[name] = digital.constellation_calcdist(points, code, len(points), 1).base()
        both[name].gen_soft_dec_lut(8)
    header_encoder = fec.repetition_encoder_make(8000, 3)
    header_decoder = fec.repetition_decoder.make(both["hdr_format"].header_nbits(), 3, 0.5)
    return (
        partial(tx, hdr_enc=header_encoder, psf_taps=firdes.root_raised_cosine(32, 32, 1, 0.22, 320), **both),
        partial(
            rx,
            hdr_dec=header_decoder,
            psf_taps=firdes.root_raised_cosine(32, 64, 1, 0.22, 704),
            eb=0.22,
            **both,
        ),
    )


def bursts_of(transmitter, payloads):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = gr.basic_block("source", None, None)
    source.message_port_register_out(pmt.intern("out"))
    graph.msg_connect(source, "out", transmitter, "in")
    for port, block in enumerate([sink, blocks.null_sink(8), blocks.null_sink(8)]):
        graph.connect((transmitter, port), block)
    graph.start()
    # The last one only pushes the others out of the filter.
    for payload in [*payloads, b"end"]:
        source.message_port_pub(pmt.intern("out"), fg.pdu(np.frombuffer(payload, np.uint8)))
    fg.wait_until(lambda: len(sink.tags()) > len(payloads))
    graph.stop()
    graph.wait()
    return np.split(np.complex64(sink.data()), [tag.offset for tag in sink.tags()])[1:-1]


def convolutional():
    """With no tail, since releases differ on how the packed decoder strips one."""
    code = 8000, 7, 2, [109, 79], 0
    return fec.cc_encoder_make(*code, fec.CC_TAILBITING), fec.cc_decoder.make(*code, -1, fec.CC_TAILBITING)


def polar(rate="1/2"):
    return sdpolar.fec_encoder(rate=rate), sdpolar.fec_decoder(rate=rate, list_size=8)


@pytest.mark.parametrize("coders", [convolutional, polar, partial(polar, "3/4")], ids=["cc", "1/2", "3/4"])
def test_they_carry_packets_of_any_size(examples, coders):
    """With any code the receiver misses some bursts, and more as a stream ends. So these repeat."""
    (tx, rx), (encoder, decoder) = examples, coders()
    sizes = [1, 2, 20, 31, 32, 33, 100, 253, 333, 450]
    sent = list(map(np.random.default_rng(1).bytes, 4 * sizes))
    signal = np.concatenate([np.pad(burst, 2000) for burst in bursts_of(tx(pld_enc=encoder), sent)])
    signal += 0.01 * fg.noise(2 * len(signal)).view(np.complex64)

    graph, receiver, store = gr.top_block(), rx(pld_dec=decoder), blocks.message_debug()
    graph.connect(blocks.vector_source_c(signal.tolist(), True), receiver)
    for port in range(5):
        graph.connect((receiver, port), blocks.null_sink(8))
    graph.msg_connect(receiver, "pkt out", store, "store")

    def arrived():
        return {bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in fg.messages(store)}

    graph.start()
    try:
        fg.wait_until(lambda: set(map(len, arrived())) >= set(sizes))
    finally:
        graph.stop()
        graph.wait()
    assert arrived() <= set(sent)
