# SPDX-License-Identifier: GPL-3.0-or-later
"""The chain in docs/receivers.md, where the modulator pads each packet's last symbol."""

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, pdu, sdpolar


@pytest.mark.parametrize("width", range(1, 9))
@pytest.mark.parametrize("as_pdus", [False, True], ids=["tagged", "PDUs"])
@pytest.mark.parametrize("code", [fg.SHORT, sdpolar.PacketCode(0.5), sdpolar.PacketCode(0.9)], ids=repr)
def test_every_packet_crosses_a_constellation_of_up_to_256_points(code, as_pdus, width):
    points = np.exp(2j * np.pi * np.arange(1 << width) / (1 << width)).tolist()
    step, rng = 4 if code is fg.SHORT else 1, np.random.default_rng(width)
    sent = [rng.integers(0, 256, step * count, np.uint8).tolist() for count in range(1, 22)]
    graph, store = gr.top_block(), blocks.message_debug()
    to_stream = pdu.pdu_to_tagged_stream(gr.types.byte_t, fg.KEY)
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.float_t if as_pdus else gr.types.byte_t, fg.KEY)
    modem = [
        blocks.repack_bits_bb(1, width, fg.KEY, False, gr.GR_MSB_FIRST),
        digital.chunks_to_symbols_bc(points),
        sdpolar.demapper_cf(points),
        blocks.tagged_stream_multiply_length(gr.sizeof_float, fg.KEY, width),
    ]
    if as_pdus:
        first, port, decoder = sdpolar.pdu_encoder(code), "in", sdpolar.pdu_decoder(code)
        graph.msg_connect(first, "out", to_stream, "pdus")
        graph.connect(to_stream, *modem, to_pdus)
        graph.msg_connect(to_pdus, "pdus", decoder, "in")
        graph.msg_connect(decoder, "out", store, "store")
    else:
        first, port, decoder = to_stream, "pdus", sdpolar.decoder_fb(code, packed=True)
        graph.connect(to_stream, sdpolar.encoder_bb(code, packed=True), *modem, decoder, to_pdus)
        graph.msg_connect(to_pdus, "pdus", store, "store")
    graph.start()
    for packet in sent:
        first.to_basic_block()._post(pmt.intern(port), fg.pdu(packet))
    fg.wait_until(lambda: store.num_messages() == len(sent) or decoder.faults() or decoder.failure_count())
    graph.stop()
    graph.wait()
    assert [pmt.u8vector_elements(pmt.cdr(message)) for message in fg.messages(store)] == sent
