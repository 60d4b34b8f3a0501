# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own subclass of a code works wherever ours do."""

import flowgraphs as fg
import numpy as np
import pytest
from flowgraphs import SHORT, length_tags, random_bits, soft_of
from gnuradio import sdpolar
from gnuradio.sdpolar.code import FixedCode


class Twice(FixedCode):
    """Sends the payload backwards, and its codeword once as it is and once inverted."""

    k, coded_length, segment_count = 32, 256, 1
    segment, fingerprint = SHORT, "0" * 16

    def encode(self, bits):
        word = SHORT.encode(np.asarray(bits)[..., ::-1])
        return np.concatenate([word, 1 - word], axis=-1)

    def split_soft(self, soft):
        return soft[..., :128] - soft[..., 128:]

    def join_payload(self, bits):
        return bits[..., ::-1]


class Reversed(sdpolar.PolarCode):
    def encode(self, bits):
        return super().encode(bits)[..., ::-1]

    def split_soft(self, soft):
        return np.ascontiguousarray(soft[..., ::-1])


@pytest.mark.parametrize("code", [Twice(), Reversed(128, 32)], ids=["FixedCode", "PolarCode"])
def test_a_subclass_decides_what_is_on_the_air(code):
    bits = random_bits(2, 3, 32)
    soft = soft_of(code, bits, 0.4)
    assert np.array_equal(sdpolar.Decoder(code).decode(soft).bits, bits)
    coded = fg.run(sdpolar.encoder_bb(code), bits, length_tags([96, 96]))
    assert np.array_equal(coded.items, code.encode(bits).ravel())
    assert np.array_equal(fg.run(sdpolar.decoder_fb(code), soft, coded.tags).items, bits.ravel())
    ((_, sent),) = fg.exchange(sdpolar.pdu_encoder(code), [fg.pdu(np.packbits(bits))])["out"]
    ((_, received),) = fg.exchange(sdpolar.pdu_decoder(code), [fg.pdu(soft)])["out"]
    assert (sent, received) == (coded.items.tolist(), np.packbits(bits).tolist())


def test_a_subclass_that_breaks_its_own_sizes_is_refused():
    class Short(Twice):
        def split_soft(self, soft):
            return soft[..., :100]

    with pytest.raises(ValueError, match="gave 100 values where its sizes call for 128"):
        sdpolar.Decoder(Short()).decode(np.ones(256))
