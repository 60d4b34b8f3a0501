# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from gnuradio.sdpolar import Decoder, PacketCode
from hypothesis import given, settings
from hypothesis import strategies as st

rates = st.fractions(Fraction(1, 8), Fraction(9, 10), max_denominator=1000)


def signs(bits):
    return 2 * bits.astype(np.float32) - 1


def error_rate(code, size, ebn0_db, count, spoil=None):
    rng = np.random.default_rng(size)
    bits = rng.integers(0, 2, (count, 8 * size), np.uint8)
    soft = signs(code.encode(bits))
    sigma = (soft.shape[1] / (16 * size * 10 ** (ebn0_db / 10))) ** 0.5
    soft += sigma * rng.standard_normal(soft.shape, np.float32)
    if spoil is not None:
        soft[:, spoil] = 0
    result = code.decode(soft, list_size=8)
    assert np.array_equal(result.bits[result.crc_ok], bits[result.crc_ok])
    return 1 - result.crc_ok.mean()


@settings(max_examples=150)
@given(rates, st.integers(1, 40) | st.integers(1, 3500), st.booleans(), st.sampled_from([1, 4, 8]))
def test_any_packet_round_trips(rate, size, interleave, list_size):
    code = PacketCode(rate, interleave)
    payload = np.random.default_rng(size).bytes(size)
    coded = code.encode(payload)
    assert coded.shape == (code.coded_length_for(size),)
    result = code.decode(signs(coded), list_size=list_size)
    assert result.crc_ok and result.data == payload


@pytest.mark.parametrize("rate", [1 / 8, 0.5, 0.9])
def test_the_longest_packet_round_trips(rate):
    code, payload = PacketCode(rate), np.random.default_rng(0).bytes(65535)
    coded = code.encode(payload)
    assert len(coded) == code.max_coded_length
    result = code.decode(signs(coded), list_size=2)
    assert result.crc_ok and result.data == payload


@pytest.mark.parametrize("rate", ["1/8", "1/2", "2/3", "899/999", "9/10"])
def test_every_size_has_a_length_of_its_own_and_a_few_codes_serve_all(rate):
    code, codes = PacketCode(rate), set()
    for size in range(1, 65536):
        sizes = code.for_payload(size).sizes
        assert sizes.coded_bits % 8 == 0 and code.for_coded(sizes.coded_bits).k == 8 * size
        assert sizes.segments * sizes.segment_bits <= sizes.coded_bits
        assert 0 <= sizes.segments * sizes.segment_bytes - size < sizes.segments
        codes.add(sizes[3:])
    assert len(codes) <= 378


@settings(max_examples=200)
@given(rates, st.integers(-20, 3000) | st.integers(0, 600000).map(lambda n: 8 * n) | st.integers())
def test_any_length_is_a_packet_of_that_length_or_is_refused(rate, length):
    code = PacketCode(rate)
    try:
        assert code.for_coded(length).coded_length == length
    except ValueError as error:
        nearest = int(str(error).split("the nearest has ")[1].split(".")[0].split()[0])
        assert nearest != length and code.for_coded(nearest).coded_length == nearest


@pytest.mark.parametrize("size", [32, 33, 35, 64, 67, 127, 128, 141, 253, 300, 505, 1009, 1500])
def test_there_is_no_cliff_at_rate_one_half(size):
    assert error_rate(PacketCode(0.5), size, 3.0, 400) <= 0.01


@pytest.mark.parametrize(("size", "burst"), [(100, 500), (1500, 3000)])
def test_the_interleaver_spreads_a_burst(size, burst):
    def worst(code):
        starts = np.linspace(0, code.coded_length_for(size) - burst, 8).astype(int)
        return max(error_rate(code, size, 5.5, 20, slice(start, start + burst)) for start in starts)

    assert worst(PacketCode(0.5)) == 0
    assert worst(PacketCode(0.5, interleave=False)) > 0.5


@pytest.mark.parametrize("period", [6, 12, 48])
def test_a_faded_carrier_does_not_fall_on_one_segment(period):
    faded = np.arange(PacketCode(0.5).coded_length_for(1500)) % period < period // 6
    assert error_rate(PacketCode(0.5), 1500, 4.5, 20, faded) == 0


@pytest.mark.parametrize("interleave", [True, False])
@pytest.mark.parametrize("fill", [b"\0", b"\xff"])
@pytest.mark.parametrize("size", [1, 32, 1500, 65535])
def test_a_constant_payload_makes_a_lively_signal(size, fill, interleave):
    coded = PacketCode(0.5, interleave).encode(fill * size)
    assert abs(coded.mean() - 0.5) < 2 / len(coded) ** 0.5
    assert np.diff(np.flatnonzero(np.diff(coded))).max() < 32


@pytest.mark.parametrize("interleave", [True, False])
@pytest.mark.parametrize("rate", [1 / 8, 0.5])
@pytest.mark.parametrize("size", [30, 200, 400, 1500])
def test_a_packet_cut_to_the_next_size_fails(size, rate, interleave):
    code = PacketCode(rate, interleave)
    soft, shorter = signs(code.encode(bytes(size))), code.coded_length_for(size - 1)
    assert not code.decode(np.stack([soft[:shorter], soft[-shorter:]])).crc_ok.any()


@pytest.mark.parametrize("level", [0.0, np.nan, -1.0, 0.5])
def test_silence_and_constants_fail(level):
    code = PacketCode(0.5)
    for size in (*range(1, 40), 128, 252, 1500):
        assert not code.decode(np.full(code.coded_length_for(size), level)).crc_ok, size


def test_one_bad_segment_fails_the_packet():
    code = PacketCode(0.5, interleave=False)
    soft = signs(code.encode(bytes(1500)))
    soft[-4000:] = 0
    result = code.decode(soft)
    assert result.status["crc_ok"].tolist() == [True] * 5 + [False] and not result.crc_ok


@pytest.mark.parametrize("shape", [(0,), (3,), (2, 2)])
@pytest.mark.parametrize("size", [10, 600])
def test_batches_of_bits(size, shape):
    code = PacketCode(2 / 3)
    bits = np.random.default_rng(0).integers(0, 2, (*shape, 8 * size))
    result = code.decode(signs(code.encode(bits)))
    assert np.array_equal(result.bits, bits) and result.crc_ok.shape == shape


def test_a_packet_is_a_code_like_any_other():
    code = PacketCode(0.75)
    packet, bits = code.for_payload(700), np.ones(5600, np.uint8)
    assert packet == code.for_coded(packet.coded_length) != code.for_payload(701)
    assert packet != PacketCode(0.75, interleave=False).for_payload(700)
    cached = code.decoder_for(packet.coded_length, list_size=2)
    for decoder in (Decoder(packet), cached, pickle.loads(pickle.dumps(cached))):
        assert decoder.code == packet
        assert np.array_equal(decoder.decode(signs(packet.encode(bits))).bits, bits)
    assert cached.list_size == 2 and copy.deepcopy(code) == code


def test_sizes_that_are_close_share_their_tables():
    code = PacketCode(0.5)
    first, second = (code.decoder_for(code.coded_length_for(size)) for size in (1499, 1500))
    assert first._native is second._native and (first.code.k, second.code.k) == (11992, 12000)


def test_the_fingerprint_tells_packet_codes_apart():
    codes = [PacketCode(0.5), PacketCode("1/2"), PacketCode(0.5, False), PacketCode(0.75)]
    assert len({code.fingerprint for code in codes}) == 3 and codes[0].fingerprint == "e83ace18921674ed"


def test_threads_share_a_code():
    code = PacketCode(0.6)
    payloads = [bytes([size % 256]) * size for size in range(1, 900, 7)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda data: code.decode(signs(code.encode(data))).data, payloads)) == payloads


def test_one_rate_has_many_spellings():
    assert len({PacketCode(rate) for rate in (1 / 3, "1/3", Fraction(1, 3), np.float32(1 / 3), 0.33333)}) == 1
    assert PacketCode() == PacketCode(rate=0.5, interleave=True) != PacketCode(0.51)


@pytest.mark.parametrize("rate", [0, 0.12, 0.91, 2, -0.5, np.nan, np.inf, "1/0", "x", None, True, [0.5]])
def test_a_bad_rate_is_refused(rate):
    with pytest.raises((ValueError, TypeError), match="rate"):
        PacketCode(rate)


@pytest.mark.parametrize(
    ("payload", "message"),
    [
        (b"", "1 to 65535 bytes, not 0"),
        (bytes(65536), "1 to 65535 bytes, not 65536"),
        (np.arange(16, dtype=np.uint8), r"bytes\(payload\)"),
        ([1, 0, 1], "whole bytes"),
        ([0.5] * 8, "0 or 1"),
        ("text", "bytes or an array of bits"),
    ],
    ids=range(6),
)
def test_a_bad_payload_is_refused(payload, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PacketCode().encode(payload)


def test_bad_soft_values_are_named():
    code = PacketCode()
    coded = code.encode(bytes(600))
    with pytest.raises(ValueError, match="the nearest has 9776 or 9792"):
        code.decode(signs(coded)[:-1])
    with pytest.raises(TypeError, match="hard bits"):
        code.decode(coded)
    with pytest.warns(UserWarning, match="hard bits"):
        code.decode(coded.astype(float))


def test_the_shortest_packet_s_crc_is_as_strong_as_its_width():
    code, rng = PacketCode(0.5), np.random.default_rng(0)
    bits = rng.integers(0, 2, (20000, 8), np.uint8)
    result = code.decode(signs(code.encode(bits)) + 1.1 * rng.standard_normal((20000, 48)))
    wrong = (result.bits != bits).any(axis=1)
    assert wrong.sum() > 3000 and (wrong & result.crc_ok).sum() <= 5
