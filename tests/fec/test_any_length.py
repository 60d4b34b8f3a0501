# SPDX-License-Identifier: GPL-3.0-or-later
"""The definitions for packets of any length, in each of gr-fec's blocks."""

import math
import re
from fractions import Fraction

import flowgraphs as fg
import numpy as np
import pytest
from fec_blocks import log_after, posted, through
from gnuradio import fec, sdpolar

BLOCKS = ["packed", "unpacked", "tagged", "extended"]


def payloads(sizes):
    return [fg.random_bits(8 * size, seed=size) for size in sizes]


def soft(packets, deviation=0.0):
    return [
        np.float32(2.0 * bits - 1 + deviation * fg.noise(len(bits), seed=i)) for i, bits in enumerate(packets)
    ]


def tagged(block, packets):
    items, lengths = through(
        block, np.concatenate(packets), [len(packet) for packet in packets], room=1 << 17
    )
    return np.split(items, np.cumsum(lengths)[:-1])


def encoded(encoder, how, packets, mtu=1500):
    """Bits go in and come out, whatever the block takes."""
    if how == "packed":
        block = fec.async_encoder(encoder, True, False, False, mtu)
        return [np.unpackbits(np.uint8(it)) for it in posted(block, list(map(np.packbits, packets)))]
    if how == "unpacked":
        return list(map(np.uint8, posted(fec.async_encoder(encoder, False, False, False, mtu), packets)))
    if how == "tagged":
        return tagged(fec.tagged_encoder(encoder, 1, 1, fg.KEY, mtu), packets)
    return tagged(fec.extended_tagged_encoder(encoder, "11", fg.KEY, mtu), packets)


def decoded(decoder, how, packets, mtu=1500):
    if how in ("packed", "unpacked"):
        found = map(np.uint8, posted(fec.async_decoder(decoder, how == "packed", False, mtu), packets))
        return list(map(np.unpackbits, found) if how == "packed" else found)
    if how == "tagged":
        return tagged(fec.tagged_decoder(decoder, 4, 1, fg.KEY, mtu), packets)
    return tagged(fec.extended_tagged_decoder(decoder, lentagname=fg.KEY, mtu=mtu), packets)


def same(packets, others):
    return [it.tolist() for it in packets] == [it.tolist() for it in others]


def coders(rate, **options):
    return sdpolar.fec_encoder(rate=rate), sdpolar.fec_decoder(rate=rate, list_size=8, **options)


@pytest.mark.parametrize("how", BLOCKS)
def test_one_byte_to_the_mtu_arrives_through_noise(how):
    sent = payloads([100, 1, 1500, 2, 3, 31, 32, 256, 257, 1499, 333])
    encoder, decoder = coders("1/2")
    coded = encoded(encoder, how, sent)
    assert [len(it) for it in coded] == [2 * len(it) for it in sent]
    assert same(decoded(decoder, how, soft(coded, 0.5)), sent)
    assert (encoder.frames, decoder.frames) == (len(sent), len(sent))
    assert encoder.bad_packets == decoder.bad_packets == decoder.failures == 0


def test_every_size_up_to_the_default_mtu():
    sent, (encoder, decoder) = payloads(range(1, 1501)), coders("1/2")
    assert same(decoded(decoder, "packed", soft(encoded(encoder, "packed", sent), 0.3)), sent)


@pytest.mark.parametrize("how", BLOCKS[:3])
@pytest.mark.parametrize(
    "rate", [*(f"1/{q}" for q in range(2, 9)), "2/3", "3/5", "7/8", "9/10", "0.127", "0.899"]
)
def test_every_size_at_every_kind_of_rate(how, rate):
    """The decoder's MTU needs a byte to spare unless the rate is 1/q. The encoder's never does."""
    fraction, sent = Fraction(rate), payloads([*range(1, 41), 39, 1])
    encoder, decoder = coders(rate)
    coded = encoded(encoder, how, sent, 40)
    assert [len(it) for it in coded] == [8 * math.ceil(len(it) // 8 / fraction) for it in sent]
    found = decoded(decoder, how, soft(coded), 40 + (fraction.numerator > 1))
    if how == "unpacked" and fraction.numerator > 1:
        tails = [one[len(other) :] for one, other in zip(found, sent, strict=True)]
        assert max(map(len, tails)) < 8 and not np.concatenate(tails).any()
        found = [one[: len(other)] for one, other in zip(found, sent, strict=True)]
    assert same(found, sent) and decoder.bad_packets == decoder.failures == 0


@pytest.mark.parametrize("rate", ["2/3", "3/5", "9/10"])
def test_no_packet_outgrows_the_buffer_that_the_packed_encoder_sizes_by_the_rate(rate):
    encoder = sdpolar.fec_encoder(rate=rate)
    for mtu in range(1, 50):
        encoder.set_frame_size(8 * mtu)
        assert encoder.get_output_size() <= int(encoder.rate() * mtu * 8)


def test_the_decoder_reads_no_further_than_the_packed_block_s_buffer():
    """At 9/10 that has 71 values for an MTU of 8 bytes, which take 72. A cut packet can fit it."""
    (sent,), (encoder, decoder) = payloads([8]), coders("9/10")
    (values,) = soft(encoded(encoder, "packed", [sent]))
    values[71] *= -1000
    decoder.set_frame_size(64)
    assert same([through(fec.decoder(decoder, 4, 1), values)[0]], [sent])


@pytest.mark.parametrize(("rate", "size"), [("1/2", 2049), ("1/8", 1500), ("9/10", 65535)])
def test_packets_of_several_segments(rate, size):
    sent, (encoder, decoder) = payloads([size, 5]), coders(rate)
    coded = encoded(encoder, "packed", sent, size)
    assert same(decoded(decoder, "packed", soft(coded, 0.3), size + 1), sent) and decoder.frames == 2


def test_one_bad_segment_fails_the_packet():
    """The bits that change with the end of the payload are those of the second segment."""
    sent, (encoder, decoder) = payloads([3000]), coders("1/2")
    (values,) = soft(encoded(encoder, "packed", sent, 3000))
    (other,) = soft(encoded(encoder, "packed", [sent[0] ^ np.pad(fg.random_bits(8000), (16000, 0))], 3000))
    (found,) = decoded(
        decoder, "packed", [np.where(values == other, values, fg.noise(len(values)) * 9)], 3000
    )
    assert same([found[:12000]], [sent[0][:12000]]) and (decoder.frames, decoder.failures) == (1, 1)


def test_the_options_reach_the_decoder():
    sent = payloads([32]) * 300
    signal = soft(encoded(sdpolar.fec_encoder(rate=0.5), "packed", sent), 0.87)
    lost = []
    for options in ({"list_size": 1}, {"list_size": 8}, {"list_size": 256, "adaptive": True}):
        found = decoded(sdpolar.fec_decoder(rate=0.5, **options), "packed", signal)
        lost.append(sum((it != sent[0]).any() for it in found))
    assert lost[0] > 2 * lost[1] > 4 * lost[2]


@pytest.mark.parametrize("rate", ["1/2", "3/4", "9/10"])
def test_a_stream_is_cut_into_frames(rate):
    encoder, decoder = coders(rate)
    bits = fg.random_bits(5 * encoder.get_input_size())
    coded = through(fec.extended_encoder(encoder, None, "11"), bits)[0]
    assert same([through(fec.extended_decoder(decoder, None), *soft([coded], 0.3))[0]], [bits])


@pytest.mark.parametrize("how", BLOCKS[1:])
def test_the_encoder_drops_what_is_not_whole_bytes(how):
    encoder, (good,) = sdpolar.fec_encoder(rate="1/2"), payloads([2])
    coded = encoded(encoder, how, [fg.random_bits(7), fg.random_bits(17), good])
    assert same([it for it in coded if len(it)], encoded(sdpolar.fec_encoder(rate="1/2"), how, [good]))
    assert (encoder.frames, encoder.bad_packets) == (1, 2)


def test_a_packet_over_65535_bytes_is_bad_whatever_the_mtu():
    encoder, decoder = coders("9/10")
    assert same(encoded(encoder, "packed", payloads([65536]), 70000), [np.zeros(0)])
    (found,) = decoded(decoder, "packed", [fg.noise(8 * math.ceil(65536 / 0.9))], 70000)
    assert not found.any() and encoder.bad_packets == decoder.bad_packets == 1


@pytest.mark.parametrize("how", BLOCKS)
@pytest.mark.parametrize(("rate", "changes"), [("1/2", (-8, -3, 2, 8)), ("2/3", (-4, 4, 8))])
def test_a_length_that_no_packet_has_gives_zeros_and_not_the_packet_before(how, rate, changes):
    sent, (encoder, decoder) = payloads([20, 21]), coders(rate)
    first, good = soft(encoded(encoder, how, sent))
    bad = [np.resize(first, len(first) + change) for change in changes]
    found = decoded(decoder, how, [good, *bad, good])
    assert same([found[0][:168], found[-1][:168]], [sent[1]] * 2) and not np.concatenate(found[1:-1]).any()
    assert (decoder.frames, decoder.bad_packets) == (2, len(bad))


def test_the_log_names_each_mistake_without_flooding():
    script = """
encoder, decoder = coders("1/2")
decoded(decoder, "unpacked", soft(encoded(encoder, "unpacked", payloads([0, 1, 5]))))
print("so far so good", flush=True)
encoded(encoder, "unpacked", [fg.random_bits(13)] * 100), decoded(decoder, "packed", [fg.noise(40)] * 100)
encoder, decoder = coders("2/3")
decoded(decoder, "unpacked", soft(encoded(encoder, "unpacked", payloads([1, 3, 5]))))
"""
    log = log_after(__file__, script)
    assert log.startswith("so far so good") and log.count("adds up to 7 zeros") == 1
    for words in ("packet of 13 bits .* whole bytes", "about 40 soft values .* no packet has at rate 1/2"):
        assert 1 <= len(re.findall(words, log)) < 10


@pytest.mark.parametrize("make", [sdpolar.fec_encoder, sdpolar.fec_decoder])
def test_bad_parameters_fail_at_once(make):
    for arguments in ({}, {"code": fg.SHORT, "rate": 0.5}):
        with pytest.raises(TypeError, match="either a code.*or a rate"):
            make(**arguments)
    with pytest.raises(ValueError, match="1/8 to 9/10"):
        make(rate=2)


def test_options_that_only_a_long_packet_would_refuse_fail_at_once():
    with pytest.raises(ValueError, match="threads"):
        sdpolar.fec_decoder(rate="1/2", list_size=4096, threads=4)
