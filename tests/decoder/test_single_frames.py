# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame alone, or among a few, takes another engine than a batch does. No result may show it."""

import numpy as np
import pytest
from decisions import assert_few_match_the_batch, awkward_frames
from gnuradio import sdpolar
from links import paper_code, random_code

LIST_SIZES = [1, 2, 4, 8, 16, 32]


@pytest.mark.parametrize("list_size", LIST_SIZES)
def test_random_codes_and_options(list_size):
    rng = np.random.default_rng(list_size)
    for _ in range(40):
        options = {
            "symbol_size": int(rng.choice([1, 2, 4, 8, 8, 8])),
            "q": [None, None, 1, 2, 3][rng.integers(5)],
        }
        code = random_code(rng, (32, 64, 64, 128, 256, 512))
        assert_few_match_the_batch(code, rng, list_size=list_size, **options)


@pytest.mark.parametrize("list_size", LIST_SIZES)
@pytest.mark.parametrize(
    "make",
    [
        paper_code,
        lambda: sdpolar.PolarCode(2048, 1990, systematic=True),
        lambda: sdpolar.PolarCode(4096, 8),
        lambda: sdpolar.PolarCode(256, 100, crc=None, frozen=np.arange(100, 256)),
        lambda: sdpolar.PacketCode(0.5).for_payload(16),
        lambda: sdpolar.PacketCode(0.5).for_payload(130),
        lambda: sdpolar.PacketCode(0.8).for_payload(40),
        lambda: sdpolar.PacketCode(0.125).for_payload(5),
        lambda: sdpolar.PacketCode(0.5, version=2).for_payload(16),
        lambda: sdpolar.TunedCode(100, 50),
        sdpolar.nr.Pbch,
        lambda: sdpolar.nr.Pdcch(39, 108, 0x4601),
        lambda: sdpolar.nr.Uci(15, 100),
        lambda: sdpolar.nr.Uci(400, 1200),
    ],
)
def test_every_kind_of_code(make, list_size):
    assert_few_match_the_batch(make(), np.random.default_rng(list_size), list_size=list_size)


@pytest.mark.parametrize("list_size", [1, 8])
def test_the_longest_code(list_size):
    assert_few_match_the_batch(sdpolar.PolarCode(32768, 8000), np.random.default_rng(1), list_size=list_size)


@pytest.mark.parametrize("precision", ["int8", "int16", "float32"])
def test_adaptive_decoding(precision):
    rng = np.random.default_rng(2)
    assert_few_match_the_batch(paper_code(), rng, list_size=16, adaptive=True, precision=precision)


@pytest.mark.parametrize("list_size", LIST_SIZES)
def test_other_syndromes_pass_at_the_best_rank_and_below_it(list_size):
    accept = {"syndromes": [1, 6], "syndrome_mask": 15}
    assert_few_match_the_batch(paper_code(), np.random.default_rng(3), accept, list_size=list_size)
    soft = awkward_frames(paper_code(), np.random.default_rng(3))
    result = sdpolar.Decoder(paper_code(), list_size, precision="int8").decode(soft, **accept)
    assert set(result.syndrome[result.crc_ok] & 15) == {1, 6}
    assert set(result.rank[result.crc_ok]) >= set(range(min(list_size, 4)))
