# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import replace

import numpy as np
import py3gpp
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import nr
from gnuradio.sdpolar.code import BlockCode
from scipy import stats

CODES = [nr.Pbch(), nr.Pdcch(39, 108), nr.Pdcch(5, 216), nr.Uci(12, 64), nr.Uci(64, 100), nr.Uci(401, 1201)]


def over_qpsk(coded, esn0_db, rng):
    """Each bit has half of a symbol's energy."""
    noise = rng.standard_normal(coded.shape, np.float32) * np.float32(10 ** (-esn0_db / 20))
    return noise + 2 * coded.astype(np.float32) - 1


def block_errors(code, esn0_db, frames):
    rng, errors = np.random.default_rng(frames), 0
    for _ in range(frames // 5000):
        bits = rng.integers(0, 2, (5000, code.k), np.uint8)
        result = code.decode(over_qpsk(code.encode(bits), esn0_db, rng))
        errors += np.count_nonzero(~result.crc_ok | (result.bits != bits).any(axis=1))
    return errors


@pytest.mark.parametrize("target, frames", [(1e-2, 30_000), (1e-3, 250_000)])
def test_pbch_is_within_a_tenth_of_a_db_of_the_published_curve(outside_data, target, frames):
    esn0, bler = np.loadtxt(outside_data("nr/pbch_bler_L8.txt")).T
    needed = np.interp(np.log(target), np.log(bler[::-1]), esn0[::-1])
    assert block_errors(nr.Pbch(), needed + 0.1, frames) < target * frames


@pytest.mark.parametrize(
    "channel, name, a",
    [(nr.Pdcch, "pdcch", 8), (nr.Pdcch, "pdcch", 96), (nr.Uci, "pucch", 16), (nr.Uci, "pucch", 64)],
)
def test_control_channels_are_near_their_published_points(outside_data, channel, name, a):
    points = dict(np.loadtxt(outside_data(f"nr/{name}_esn0_for_bler_1e-3_E216_L8.txt")))
    assert 10 < block_errors(channel(a, 216), points[a], 40_000) < 90


@pytest.mark.parametrize("code", CODES, ids=repr)
@pytest.mark.parametrize("precision", ["float32", "int16", "int8"])
def test_silence_never_passes(code, precision):
    silence = np.zeros((4, code.coded_length))
    silence[1], silence[2], silence[3, :5] = -0.0, np.nan, -1
    assert not code.decode(silence, precision=precision).crc_ok.any()
    zeros = code.decode(2.0 * code.encode(np.zeros(code.k)) - 1, precision=precision)
    assert zeros.crc_ok and not zeros.bits.any()


def test_silence_has_no_rnti():
    assert not nr.Pdcch(39, 216).decode(np.zeros(216), rntis="any").crc_ok
    assert nr.search_pdcch(np.zeros(8 * 108), [39], range(65536)) == []


@pytest.mark.parametrize(
    "code, list_size, width, frames",
    [
        (nr.Uci(16, 108), 1, 6, 20_000),
        (nr.Uci(16, 108), 8, 6, 10_000),
        (nr.Uci(64, 216), 8, 11, 60_000),
        (nr.Uci(64, 100), 32, 11, 20_000),
    ],
    ids=repr,
)
def test_false_alarms_on_noise_follow_the_crc_and_the_list(code, list_size, width, frames):
    noise = np.random.default_rng(2).standard_normal((frames, code.coded_length), np.float32)
    alarms = np.count_nonzero(code.decode(noise, list_size).crc_ok)
    low, high = stats.binom.interval(0.9999, frames, 1 - (1 - 2.0**-width) ** list_size)
    assert low <= alarms <= high


def test_false_alarms_grow_with_the_set_of_rntis():
    rng, code = np.random.default_rng(3), nr.Pdcch(39, 216)
    noise = rng.standard_normal((50_000, 216), np.float32)
    result = code.decode(noise, rntis=rng.choice(65536, 8192, replace=False))
    low, high = stats.binom.interval(0.9999, len(noise), 8 * 8192 / 2**24)
    assert low <= np.count_nonzero(result.crc_ok) <= high
    # Paths that differ only in the masked bits pass or fail together, so the prediction is a bound here.
    assert 2**-8 < code.decode(noise, rntis="any").crc_ok.mean() < 8 * 2**-8
    assert not code.decode(noise).crc_ok.any()


@pytest.mark.parametrize("own", [0, 0x1234])
def test_one_batch_holds_messages_for_many_rntis(own):
    rng, rntis = np.random.default_rng(4), np.array([0, 1, 0x8000, 0x4601, 0xFFFE, 0xFFFF])
    bits = rng.integers(0, 2, (2, 3, 41), np.uint8)
    coded = [nr.Pdcch(41, 432, rnti).encode(b) for rnti, b in zip(rntis, bits.reshape(6, 41), strict=True)]
    soft, code = over_qpsk(np.reshape(coded, (2, 3, 432)), 0, rng), nr.Pdcch(41, 432, own)
    for wanted in ("any", rntis, set(rntis.tolist()), range(65536)):
        result = code.decode(soft, rntis=wanted)
        assert result.crc_ok.all()
        assert np.array_equal(result.rnti, rntis.reshape(2, 3))
        assert np.array_equal(result.bits, bits)
    assert code.decode(soft, rntis=[0x4601, 77]).crc_ok.tolist() == [[False] * 3, [True, False, False]]
    assert code.decode(soft[1, 0], rntis="any").rnti == 0x4601
    assert code.decode(np.empty((0, 432)), rntis="any").rnti.shape == (0,)


def test_the_plain_decoder_checks_the_codes_own_rnti():
    soft = 2.0 * nr.Pdcch(39, 216, 0xFFFF).encode(np.ones(39)) - 1
    assert sdpolar.Decoder(nr.Pdcch(39, 216, 0xFFFF)).decode(soft).crc_ok
    assert not sdpolar.Decoder(nr.Pdcch(39, 216, 0x4601)).decode(soft).crc_ok
    assert nr.Pdcch(39, 216, 0xFFFF).decode(soft).rnti == 0xFFFF


@pytest.mark.parametrize("a, e", [(39, 108), (80, 108), (39, 216), (7, 432), (140, 1728)])
@pytest.mark.parametrize("esn0_db", [12, 100])
def test_a_clean_message_passes_for_no_other_rnti(a, e, esn0_db):
    code, rng = nr.Pdcch(a, e, 0x4601), np.random.default_rng(7)
    soft = over_qpsk(code.encode(rng.integers(0, 2, (10, 30, a))), esn0_db, rng)
    others = np.delete(np.arange(65536), code.rnti)
    assert not code.decode(soft, rntis=others).crc_ok.any()
    assert not any(nr.Pdcch(a, e, 0xC601).decode(frame).crc_ok for frame in soft[0])


def test_the_check_for_other_rntis_costs_few_messages():
    code, rng = nr.Pdcch(39, 216, 0x4601), np.random.default_rng(8)
    soft = over_qpsk(code.encode(rng.integers(0, 2, (20_000, 39))), -1.5, rng)
    unchecked = BlockCode(replace(code.layout, address_bits=0))
    plain, checked = sdpolar.Decoder(unchecked, 8).decode(soft), code.decode(soft)
    assert np.count_nonzero(~checked.crc_ok) < 1.15 * np.count_nonzero(~plain.crc_ok)


@pytest.mark.parametrize("e", [108, 216, 864])
def test_encoding_for_other_rntis(e):
    bits, rntis = np.random.default_rng(9).integers(0, 2, (3, 40)), [0, 0x8001, 0x1234]
    expected = [nr.Pdcch(40, e, rnti).encode(frame) for rnti, frame in zip(rntis, bits, strict=True)]
    assert np.array_equal(nr.Pdcch(40, e, 77).encode(bits, rnti=rntis), expected)
    assert np.array_equal(nr.Pdcch(40, e, 77).encode(bits, rnti=0x8001)[1], expected[1])


@pytest.mark.parametrize("rntis", [[], [65536], [-1], [1.5], "all", b"ab", [None], [2**70]])
def test_bad_rntis(rntis):
    with pytest.raises(ValueError, match="rntis"):
        nr.Pdcch(39, 216).decode(np.ones(216), rntis=rntis)


def test_one_bad_segment_fails_the_frame():
    code, rng = nr.Uci(400, 1200), np.random.default_rng(5)
    soft = np.tile(2.0 * code.encode(rng.integers(0, 2, 400)) - 1, (3, 1))
    soft[1, :600] = soft[2, 600:] = rng.normal(size=600)
    assert code.decode(soft).crc_ok.tolist() == [True, False, False]


def control_region(messages, c_init, rng):
    soft = rng.normal(size=26 * 108) * 0.4
    for bits, rnti, level, first in messages:
        coded = nr.Pdcch(len(bits), 108 * level, rnti).encode(bits) ^ py3gpp.nrPRBS(
            c_init, 108 * level
        ).astype(int)
        soft[108 * first : 108 * (first + level)] += 2.0 * coded - 1
    return soft


def test_search_finds_each_message_of_a_control_region():
    rng = np.random.default_rng(6)
    messages = [
        (rng.integers(0, 2, a).tolist(), *rest)
        for a, *rest in [(39, 0xFFFF, 4, 4), (44, 0x4601, 1, 25), (100, 0x4602, 8, 8), (39, 0x4601, 2, 0)]
    ]
    soft = control_region(messages, 500, rng)
    found = nr.search_pdcch(soft, [39, 44, 100], [0xFFFF, 0x4601, 0x4602], c_init=500)
    assert sorted((d.bits.tolist(), d.rnti, d.level, d.first_cce) for d in found) == sorted(messages)
    blind = nr.search_pdcch(soft, [39, 44, 100], "any", c_init=500)
    assert sorted((d.bits.tolist(), d.rnti, d.level, d.first_cce) for d in blind[:4]) == sorted(messages)
    assert blind[3].mismatch < 0.01 < blind[4].mismatch
    assert nr.search_pdcch(soft, [39, 44, 100], [0xFFFF, 0x4601, 0x4602], c_init=501) == []


@pytest.mark.parametrize(
    "symbols, interleaving",
    [(2, None), (3, None), (1, (6, 2, 500)), (1, (2, 3, 1)), (2, (2, 6, 7)), (3, (3, 2, 274))],
)
def test_search_follows_the_mapping_of_a_coreset(symbols, interleaving):
    rng, resource_blocks = np.random.default_rng(10), 48
    bundle, depth, shift = interleaving or (6, 1, 0)
    bundles = symbols * resource_blocks // bundle
    regs = []
    for x in range(4 * 6 // bundle, 8 * 6 // bundle):  # CCEs 4 to 7
        c, r = divmod(x, depth)
        first = (r * (bundles // depth) + c + shift) % bundles * bundle
        regs += [(reg % symbols, reg // symbols) for reg in range(first, first + bundle)]
    bits, grid = rng.integers(0, 2, 39), 0.3 * rng.normal(size=(symbols, resource_blocks, 18))
    for place, values in zip(sorted(regs), nr.Pdcch(39, 432, 9).encode(bits).reshape(24, 18), strict=True):
        grid[place] += 2.0 * values - 1
    (found,) = nr.search_pdcch(grid.reshape(symbols, -1), [39], [9], levels=[4], interleaving=interleaving)
    assert (found.bits.tolist(), found.first_cce) == (bits.tolist(), 4)
    assert found.mismatch < 0.001


@pytest.mark.parametrize(
    "soft, sizes, options, message",
    [
        (np.ones(100), [39], {}, "108 soft values"),
        (np.ones((4, 108)), [39], {}, "108 soft values"),
        (np.ones(108), [39], {"interleaving": (6, 2, 0)}, "no multiple"),
        (np.ones(216), [39], {"interleaving": (3, 2, 0)}, "bundle size"),
        (np.ones(216), [39], {"interleaving": True}, "interleaving must be"),
        (np.ones(108), [141], {}, "DCI size"),
        (np.ones(108), [39], {"levels": [3]}, "level=3"),
        (np.ones(108), [39], {"c_init": 2**31}, "c_init"),
    ],
)
def test_bad_search(soft, sizes, options, message):
    with pytest.raises(ValueError, match=message):
        nr.search_pdcch(soft, sizes, "any", **options)
