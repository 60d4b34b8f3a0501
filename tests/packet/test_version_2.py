# SPDX-License-Identifier: GPL-3.0-or-later
import pickle
from fractions import Fraction

import numpy as np
import pytest
from gnuradio.sdpolar import PacketCode
from gnuradio.sdpolar.polarity import decode_either_sign
from hypothesis import example, given, settings
from hypothesis import strategies as st

rates = st.fractions(Fraction(1, 8), Fraction(9, 10), max_denominator=1000)


def signs(bits):
    return 2 * bits.astype(np.float32) - 1


@settings(max_examples=40)
@given(rates, st.integers(1, 40) | st.integers(1, 3500), st.booleans())
@example(Fraction(9, 10), 1, True)
@example(Fraction(9, 10), 7, True)
@example(Fraction(9, 10), 32, True)
@example(Fraction(1, 8), 1, True)
@example(Fraction(1, 8), 65535, True)
def test_any_packet_round_trips_in_version_1_s_length(rate, size, interleave):
    code, payload = PacketCode(rate, interleave, version=2), np.random.default_rng(size).bytes(size)
    coded = code.encode(payload)
    assert len(coded) == code.coded_length_for(size) == PacketCode(rate).coded_length_for(size)
    result = code.decode(signs(coded), list_size=2)
    assert result.crc_ok and result.data == payload
    assert code.for_payload(size).segment.crc_width >= (24 if size < 32 else 31)


@pytest.mark.parametrize("rate", ["1/8", "1/2", "9/10"])
def test_every_size_has_the_fewest_segments_that_fit_and_shares_their_code(rate):
    code = PacketCode(rate, version=2)
    every = [code.for_payload(size).sizes for size in range(1, 65536)]
    assert len({(it.segment_bytes, it.segment_bits) for it in every}) <= 900
    for size, it in enumerate(every, 1):
        assert 8 * (it.segment_bytes + it.crc_bytes) <= it.segment_bits <= 32768
        assert 32768 * (it.segments - 1) < it.coded_bits < 1.02 * it.segments * it.segment_bits
        assert it.segments * it.segment_bits <= it.coded_bits and size <= it.segments * it.segment_bytes


@pytest.mark.parametrize("interleave", [True, False])
@pytest.mark.parametrize("rate", [0.5, 0.9])
def test_a_packet_cut_or_stretched_to_the_next_size_fails(rate, interleave):
    code = PacketCode(rate, interleave, version=2)
    for size in (*range(2, 40), 200, 1498, 2200, 40001):
        soft = signs(code.encode(bytes(size)))
        shorter, more = code.coded_length_for(size - 1), code.coded_length_for(size + 1) - len(soft)
        cut = [soft[:shorter], soft[-shorter:]]
        stretched = [np.pad(soft, ends) for ends in ((0, more), (more, 0))]
        assert not any(code.decode(np.stack(pair)).crc_ok.any() for pair in (cut, stretched)), size


@pytest.mark.parametrize("level", [0.0, np.nan, -1.0, 0.5])
def test_silence_and_constants_fail(level):
    code = PacketCode(0.5, version=2)
    for size in (*range(1, 40), 128, 252, 1500):
        options = {"list_size": 1024 if size < 40 else 64, "adaptive": True}
        assert not code.decode(np.full(code.coded_length_for(size), level), **options).crc_ok, size


@pytest.mark.parametrize("size", [8, 100, 2200])
def test_either_sign_and_the_other_version(size):
    code, payload = PacketCode(version=2), np.random.default_rng(0).bytes(size)
    soft = signs(code.encode(payload))
    result = decode_either_sign(code.decoder_for(len(soft), list_size=8), np.stack([soft, -soft]))
    assert result.inverted.tolist() == [False, True] and np.packbits(result.bits).tobytes() == 2 * payload
    assert (
        not PacketCode().decode(soft).crc_ok and not code.decode(signs(PacketCode().encode(payload))).crc_ok
    )


def test_the_versions_are_told_apart():
    first, second = PacketCode(), PacketCode(version=2.0)
    assert repr(first) == "PacketCode(rate='1/2', interleave=True)"
    assert first != second == eval(repr(second)) == pickle.loads(pickle.dumps(second))
    assert first.fingerprint != second.fingerprint and first.for_payload(9) != second.for_payload(9)
    decoder = pickle.loads(pickle.dumps(second.decoder_for(160, list_size=64)))
    assert decoder.code == second.for_payload(8) and "version 2" in repr(decoder.code)
    with pytest.raises(ValueError, match="version=3 is not supported; use one of 1, 2"):
        PacketCode(version=3)


def test_a_clean_frame_of_either_sign_stays_on_the_short_lists():
    code = PacketCode(version=2)
    soft = signs(code.encode(bytes(100)))
    noisy = soft + np.random.default_rng(1).normal(0, 0.86, (200, len(soft)))
    decoder = code.decoder_for(len(soft), list_size=256, adaptive=True)
    clean = decode_either_sign(decoder, np.stack([soft, -soft]))
    assert clean.inverted.tolist() == [False, True] and clean.extra_passes.tolist() == [[0], [3]]
    upright, inverted = decoder.decode(noisy), decode_either_sign(decoder, -noisy)
    assert (upright.passes[upright.crc_ok] > 3).any()
    np.testing.assert_array_equal(inverted.inverted, upright.crc_ok)
    np.testing.assert_array_equal(inverted.bits[upright.crc_ok], upright.bits[upright.crc_ok])
