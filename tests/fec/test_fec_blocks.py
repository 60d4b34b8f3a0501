# SPDX-License-Identifier: GPL-3.0-or-later
"""The FECAPI coders inside each of gr-fec's blocks."""

import gc

import flowgraphs as fg
import numpy as np
import pytest
from fec_blocks import posted, through
from gnuradio import blocks, fec, gr, sdpolar

CODE = sdpolar.PolarCode(256, 104, crc="crc16")
#: 40/108 and 108/40 are not exact in floating point.
PUNCTURED = sdpolar.nr.Uci(40, 108)


def many(make, count):
    return [make(CODE) for _ in range(count)]


def test_they_are_gr_fec_s_own_types():
    encoder, decoder = sdpolar.fec_encoder(CODE), sdpolar.fec_decoder(CODE, list_size=8)
    assert isinstance(encoder, fec.generic_encoder) and isinstance(decoder, fec.generic_decoder)
    assert (encoder.get_input_size(), encoder.get_output_size()) == (104, 256)
    assert (decoder.get_input_size(), decoder.get_output_size(), decoder.rate()) == (256, 104, 104 / 256)


@pytest.mark.parametrize(
    ("encoder", "decoder"),
    [
        (lambda e: fec.encoder(e[0], 1, 1), lambda d: fec.decoder(d[0], 4, 1)),
        (lambda e: fec.extended_encoder(e[0], None, "11"), lambda d: fec.extended_decoder(d[0], None)),
        (lambda e: fec.extended_encoder(e, "ordinary", "11"), lambda d: fec.extended_decoder(d, "ordinary")),
        (
            lambda e: fec.extended_encoder(e, "capillary", "11"),
            lambda d: fec.extended_decoder(d, "capillary"),
        ),
    ],
)
def test_streams(encoder, decoder):
    bits = fg.random_bits(200, CODE.k)
    encoding, decoding = encoder(many(sdpolar.fec_encoder, 4)), decoder(many(sdpolar.fec_decoder, 4))
    gc.collect()
    assert np.array_equal(through(encoding, bits)[0], CODE.encode(bits).ravel())
    assert np.array_equal(through(decoding, fg.soft_of(CODE, bits, 0.6))[0], bits.ravel())


@pytest.mark.parametrize(
    "options",
    [
        {"list_size": 1},
        {"list_size": 16, "q": 1, "symbol_size": 4},
        {"precision": "float32", "adaptive": True},
    ],
)
def test_options_reach_the_decoder_and_failures_are_counted(options):
    soft = fg.soft_of(CODE, fg.random_bits(300, CODE.k), 1.0)
    expected, decoder = sdpolar.Decoder(CODE, **options).decode(soft), sdpolar.fec_decoder(CODE, **options)
    assert np.array_equal(through(fec.decoder(decoder, 4, 1), soft)[0], expected.bits.ravel())
    assert decoder.frames == 300 and decoder.failures == np.count_nonzero(~expected.crc_ok) > 0


@pytest.mark.parametrize("code", [CODE, PUNCTURED])
@pytest.mark.parametrize("extended", [False, True])
def test_tagged_packets_of_several_frames(code, extended):
    counts = np.array([1, 3, 2, 1, 7, 23, 1, 37])
    bits = fg.random_bits(counts.sum(), code.k)
    encoder, decoder = sdpolar.fec_encoder(code), sdpolar.fec_decoder(code)
    if extended:
        encoding = fec.extended_tagged_encoder(encoder, "11", fg.KEY)
        decoding = fec.extended_tagged_decoder(decoder, lentagname=fg.KEY)
    else:
        encoding, decoding = (
            fec.tagged_encoder(encoder, 1, 1, fg.KEY),
            fec.tagged_decoder(decoder, 4, 1, fg.KEY),
        )
    coded, lengths = through(encoding, bits, counts * code.k)
    assert np.array_equal(coded, code.encode(bits).ravel()) and lengths == list(counts * code.coded_length)
    decoded, lengths = through(decoding, fg.soft_of(code, bits, 0.5), lengths)
    assert np.array_equal(decoded, bits.ravel()) and lengths == list(counts * code.k)
    assert encoder.bad_packets == decoder.bad_packets == 0


@pytest.mark.parametrize("code", [CODE, PUNCTURED])
def test_asynchronous_packets_of_any_number_of_frames(code):
    packets = [fg.random_bits(count, code.k, seed=count) for count in range(1, 50)]
    coded = [code.encode(bits).ravel().tolist() for bits in packets]
    assert posted(fec.async_encoder(sdpolar.fec_encoder(code)), packets) == coded
    decoded = posted(
        fec.async_decoder(sdpolar.fec_decoder(code)), [fg.soft_of(code, p, 0.5) for p in packets]
    )
    assert decoded == [bits.ravel().tolist() for bits in packets]


def test_the_extended_asynchronous_encoder():
    bits = fg.random_bits(2, CODE.k)
    block = fec.extended_async_encoder([sdpolar.fec_encoder(CODE)], "11")
    assert posted(block, [bits]) == [CODE.encode(bits).ravel().tolist()]


def test_packed_asynchronous_packets_up_to_the_mtu():
    packets, mtu = [fg.random_bits(count, CODE.k) for count in (1, 2, 5, 1)], 5 * CODE.k // 8
    encoder = fec.async_encoder(sdpolar.fec_encoder(CODE), True, False, False, mtu)
    coded = posted(encoder, [np.packbits(bits) for bits in packets])
    assert coded == [np.packbits(CODE.encode(bits)).tolist() for bits in packets]
    decoder = fec.async_decoder(sdpolar.fec_decoder(CODE), True, False, mtu)
    decoded = posted(decoder, [fg.soft_of(CODE, bits, 0.5) for bits in packets])
    assert decoded == [np.packbits(bits).tolist() for bits in packets]


def test_the_ber_curve_generator():
    levels, count = np.array([-6.0, -3.0, 3.0]), 13 * 400
    encoders, decoders = (
        [many(make, 2) for _ in levels] for make in (sdpolar.fec_encoder, sdpolar.fec_decoder)
    )
    graph, curve = gr.top_block(), fec.bercurve_generator(encoders, decoders, levels, seed=1)
    sinks = [blocks.vector_sink_b() for _ in range(2 * len(levels))]
    for port, sink in enumerate(sinks):
        graph.connect((curve, port), sink)
    graph.start()
    fg.wait_until(lambda: min(len(sink.data()) for sink in sinks) >= count)
    graph.stop()
    graph.wait()
    bits = np.unpackbits(np.uint8([sink.data()[:count] for sink in sinks]), axis=1)
    weak, fair, strong = (bits[::2] != bits[1::2]).mean(axis=1)
    assert weak > 0.3 > fair > strong == 0


@pytest.mark.parametrize("make", ["fec_encoder", "fec_decoder"])
@pytest.mark.parametrize(
    "code", [sdpolar.PacketCode(), sdpolar.PacketCode().for_payload(9), sdpolar.nr.Uci(401, 1101)]
)
def test_other_codes_are_pointed_to_the_blocks_that_take_them(make, code):
    with pytest.raises(TypeError, match="pdu_encoder"):
        getattr(sdpolar, make)(code)


def test_bad_parameters_fail_at_once():
    with pytest.raises(TypeError, match="PolarCode"):
        sdpolar.fec_encoder(1024)
    with pytest.raises(ValueError, match="list_size=3"):
        sdpolar.fec_decoder(CODE, list_size=3)
