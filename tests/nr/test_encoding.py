# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import py3gpp
import pytest
from gnuradio.sdpolar import nr
from gnuradio.sdpolar.nr import coding
from hypothesis import given, settings
from hypothesis import strategies as st
from nr import standard


def random_bits(*shape):
    return np.random.default_rng(shape).integers(0, 2, shape, np.uint8)


def mode(code):
    segment = code.segment
    if segment.coded_length >= segment.n:
        return "repeated"
    return "shortened" if len(segment.layout.shortened) else "punctured"


def assert_round_trip(code):
    bits = random_bits(3, code.k)
    result = code.decode(2.0 * code.encode(bits) - 1)
    assert result.crc_ok.all()
    assert np.array_equal(result.bits, bits)


@pytest.mark.parametrize("name", ["E45_k30_K41", "E70_k32_K43", "E1023_k400_K411"])
def test_uci_gives_sionnas_vectors(outside_data, name):
    payloads, codewords = (np.load(outside_data(f"nr/{name}_{part}.npy")) for part in "uc")
    code = nr.Uci(payloads.shape[1], codewords.shape[1])
    assert np.array_equal(code.encode(payloads), codewords)
    assert np.array_equal(code.decode(2.0 * codewords - 1).bits, payloads)


def test_input_interleaver_is_the_standards(outside_data):
    table = outside_data("nr/input_interleaver.txt").read_text().split()
    assert tuple(map(int, table)) == coding.INPUT_INTERLEAVER


def py3gpp_downlink(bits_with_crc, e, n):
    word = py3gpp.nrPolarEncode(bits_with_crc, e, nmax=n.bit_length() - 1, iil=True)
    return py3gpp.nrRateMatchPolar(word, len(bits_with_crc), e)


def test_pbch_agrees_with_py3gpp():
    for bits in random_bits(5, 32):
        expected = py3gpp_downlink(py3gpp.nrCRCEncode(bits, "24C")[:, 0], 864, 512)
        assert np.array_equal(nr.Pbch().encode(bits), expected)


# py3gpp only repeats, and has to be told the mother length.
@pytest.mark.parametrize(
    "a, e, n, rnti", [(12, 864, 512, 0), (39, 864, 512, 0xFFFF), (140, 1728, 512, 0x4601), (41, 288, 256, 1)]
)
def test_pdcch_agrees_with_py3gpp(a, e, n, rnti):
    bits = random_bits(a)
    checked = py3gpp.nrCRCEncode(np.concatenate([np.ones(24, int), bits]), "24C", rnti)[24:, 0]
    assert np.array_equal(nr.Pdcch(a, e, rnti).encode(bits), py3gpp_downlink(checked, e, n))


@pytest.mark.parametrize(
    "a, e, n, expected",
    [
        (12, 36, 64, "shortened"),  # no redundancy beyond the CRC
        (18, 95, 128, "shortened"),
        (18, 96, 128, "punctured"),  # k/e = 7/16 and e = 3n/4
        (12, 95, 128, "punctured"),  # just under 3n/4
        (12, 127, 128, "punctured"),
        (12, 128, 128, "repeated"),
        (12, 144, 128, "repeated"),  # e = 9n/8
        (12, 145, 256, "punctured"),
        (56, 144, 128, "repeated"),
        (57, 144, 256, "shortened"),  # k/e = 9/16
        (84, 108, 128, "shortened"),
        (140, 8192, 512, "repeated"),
        (1, 108, 128, "punctured"),
        (11, 108, 128, "punctured"),
    ],
)
def test_pdcch_at_the_boundaries(a, e, n, expected):
    code, bits = nr.Pdcch(a, e, 0xC0DE), random_bits(a)
    assert (code.k, code.coded_length, code.n, mode(code)) == (a, e, n, expected)
    assert code.encode(bits).tolist() == standard.dci(bits, e, 0xC0DE)
    assert_round_trip(code)


@pytest.mark.parametrize(
    "a, e, segments, n, crc_width, expected",
    [
        (12, 21, 1, 32, 6, "shortened"),
        (12, 207, 1, 256, 6, "punctured"),
        (12, 208, 1, 256, 6, "punctured"),  # the first e with a parity bit of least row weight
        (15, 211, 1, 256, 6, "punctured"),
        (16, 212, 1, 256, 6, "punctured"),
        (19, 214, 1, 256, 6, "punctured"),
        (19, 215, 1, 256, 6, "punctured"),
        (19, 8192, 1, 256, 6, "repeated"),  # n stops at a rate of 1/8
        (20, 31, 1, 32, 11, "shortened"),
        (21, 1000, 1, 256, 11, "repeated"),
        (22, 1000, 1, 512, 11, "repeated"),
        (263, 627, 1, 1024, 11, "punctured"),  # under 3n/4, where the frozen prefix is rounded up
        (359, 1088, 1, 1024, 11, "repeated"),
        (360, 1087, 1, 1024, 11, "repeated"),
        (360, 1088, 2, 512, 11, "repeated"),
        (361, 1089, 2, 512, 11, "repeated"),  # a filler bit, and a spare one on the air
        (1012, 1023, 1, 1024, 11, "shortened"),
        (1013, 1036, 2, 1024, 11, "shortened"),
        (1706, 1728, 2, 1024, 11, "shortened"),
        (1706, 16384, 2, 1024, 11, "repeated"),
    ],
)
def test_uci_at_the_boundaries(a, e, segments, n, crc_width, expected):
    code = nr.Uci(a, e)
    assert (code.k, code.coded_length, code.segment_count) == (a, e, segments)
    assert (code.n, code.segment.crc_width, mode(code)) == (n, crc_width, expected)
    for bits in random_bits(4, a):
        assert code.encode(bits).tolist() == standard.uci(bits, e)
    assert_round_trip(code)


@settings(max_examples=60)
@given(st.integers(1, 140), st.integers(0, 600), st.integers(0, 0xFFFF))
def test_any_pdcch_follows_the_standard(a, spare, rnti):
    code, bits = nr.Pdcch(a, max(a, 12) + 24 + spare, rnti), random_bits(a)
    assert code.encode(bits).tolist() == standard.dci(bits, code.coded_length, rnti)
    assert_round_trip(code)


@settings(max_examples=80)
@given(st.integers(12, 19) | st.integers(20, 1706), st.integers(0, 250) | st.integers(0, 3000))
def test_any_uci_follows_the_standard(a, spare):
    code, bits = nr.Uci(a, a + (9 if a < 20 else 23) + spare), random_bits(a)
    assert code.encode(bits).tolist() == standard.uci(bits, code.coded_length)
    assert_round_trip(code)


def test_a_short_dci_is_the_padded_one_with_the_padding_frozen():
    short, full, bits = nr.Pdcch(5, 108, 7), nr.Pdcch(12, 108, 7), random_bits(4, 5)
    assert np.array_equal(short.encode(bits), full.encode(np.pad(bits, ((0, 0), (0, 7)))))
    assert len(short.frozen) == len(full.frozen) + 7


@pytest.mark.parametrize(
    "channel, arguments, message",
    [
        (nr.Pdcch, (0, 108), "1 <= a <= 140"),
        (nr.Pdcch, (141, 432), r"section 5\.3\.1\.1"),
        (nr.Pdcch, (85, 108), r"section 5\.3\.1 .*e >= 109"),
        (nr.Pdcch, (4, 35), "e >= 36"),
        (nr.Pdcch, (40, 8193), r"section 5\.4\.1\.3"),
        (nr.Pdcch, (40, 108, 0x10000), "rnti"),
        (nr.Pdcch, (40, 108, -1), "rnti"),
        (nr.Uci, (11, 100), "small block code"),
        (nr.Uci, (1707, 4000), r"section 5\.2\.1"),
        (nr.Uci, (12, 20), "3 parity-check.*e >= 21"),
        (nr.Uci, (20, 30), "e >= 31"),
        (nr.Uci, (20, -5), "e >= 31"),
        (nr.Uci, (1013, 1035), "two segments.*e >= 1036"),
        (nr.Uci, (359, 8193), "e <= 8192"),
        (nr.Uci, (360, 16386), "e <= 16384"),
        (nr.Uci, (360, 10**15), "e <= 16384"),
    ],
)
def test_a_size_outside_the_standard_names_the_rule(channel, arguments, message):
    with pytest.raises(ValueError, match=message):
        channel(*arguments)


@pytest.mark.parametrize("channel", [nr.Pdcch, nr.Uci])
@pytest.mark.parametrize("arguments", [(40.5, 108), (40, "108"), (True, 108), (40, None)])
def test_sizes_are_integers(channel, arguments):
    with pytest.raises(TypeError, match="must be an integer"):
        channel(*arguments)


@pytest.mark.parametrize(
    "code, fingerprint",
    [
        (nr.Pbch(), "0a85e2c6cd28102c"),
        (nr.Pdcch(39, 432, rnti=0xFFFF), "48304051f000766d"),
        (nr.Uci(16, 240), "9196132b8c9fb36e"),
        (nr.Uci(501, 2001), "15da1c6a0cc93f33"),
    ],
    ids=repr,
)
def test_fingerprints_never_change(code, fingerprint):
    assert code.fingerprint == fingerprint
    assert eval(repr(code)) == code
    assert_round_trip(pickle.loads(pickle.dumps(code)))


@pytest.mark.parametrize("c_init, length", [(0, 1), (1007, 864), (2**31 - 1, 3000), (0x46010123, 29)])
def test_gold_sequence_agrees_with_py3gpp(c_init, length):
    assert np.array_equal(nr.gold_sequence(c_init, length), py3gpp.nrPRBS(c_init, length))
