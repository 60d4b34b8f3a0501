# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames of gr-fec's own polar coders decode here, and ours there."""

import flowgraphs as fg
import numpy as np
import pytest
from gnuradio import blocks, fec, gr, sdpolar
from gnuradio.fec.polar import channel_construction


def through(block, items):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(fg.source_of(items), block, sink)
    graph.start()
    fg.finish(graph)
    return np.array(sink.data(), np.uint8)


def exchange(code, their_encoder, their_decoders):
    bits = fg.random_bits(20, code.k).ravel()
    theirs = through(fec.extended_encoder(their_encoder, None, "11"), bits)
    ours = through(fec.extended_encoder(sdpolar.fec_encoder(code), None, "11"), bits)
    assert np.array_equal(ours, theirs) and len(ours) == 20 * code.n
    soft = 2 * ours.astype(np.float32) - 1 + np.float32(0.35) * fg.noise(len(ours))
    for decoder in (sdpolar.fec_decoder(code), *their_decoders):
        assert np.array_equal(through(fec.extended_decoder(decoder, None), soft), bits)


# The lengths start at 32: with some VOLK kernels, gr-fec's encoder gives wrong bits at 16.
def their_frozen_set(n, k):
    return sorted(map(int, channel_construction.frozen_bit_positions(n, k, 0.0)))


@pytest.mark.parametrize(("n", "k"), [(32, 12), (256, 100), (1024, 512)])
@pytest.mark.parametrize("kind", ["zeros", "ones", "random", "short"])
def test_any_frozen_values(n, k, kind):
    frozen, random = their_frozen_set(n, k), fg.random_bits(n - k, seed=n).tolist()
    values = {"zeros": [0] * (n - k), "ones": [1] * (n - k), "random": random, "short": [1, 0, 1]}[kind]
    arguments = (n, k, frozen, values)
    exchange(
        sdpolar.PolarCode(n, k, crc=None, frozen=frozen, frozen_values=values),
        fec.polar_encoder.make(*arguments, False),
        [fec.polar_decoder_sc.make(*arguments), fec.polar_decoder_sc_list.make(4, *arguments)],
    )


@pytest.mark.parametrize(("n", "k"), [(32, 12), (256, 100), (1024, 512)])
def test_systematic(n, k):
    frozen = their_frozen_set(n, k)
    exchange(
        sdpolar.PolarCode(n, k, crc=None, frozen=frozen, systematic=True),
        fec.polar_encoder_systematic.make(n, k, frozen),
        [fec.polar_decoder_sc_systematic.make(n, k, frozen)],
    )


def test_their_decoder_gives_our_payload_and_its_crc():
    code, bits = fg.PAPER, fg.random_bits(3, 480)
    decoder = fec.polar_decoder_sc.make(1024, 512, code.frozen.tolist(), [])
    decoded = through(fec.extended_decoder(decoder, None), fg.soft_of(code, bits, 0.5))
    assert np.array_equal(decoded.reshape(3, 512), np.hstack([bits, code.crc.compute(bits)]))
