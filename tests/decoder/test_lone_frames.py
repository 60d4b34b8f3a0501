# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame alone, or among a few, takes another engine than a batch does. No result may show it."""

import numpy as np
import pytest
from gnuradio import sdpolar
from links import noisy_frames, paper_code, random_code

LIST_SIZES = [1, 2, 4, 8, 16, 32]
#: These fill every engine for batches.
FRAMES = 64


def awkward_frames(code, rng):
    """Four frames of each kind, at noise from hopeless to none."""
    soft = np.concatenate([noisy_frames(code, FRAMES // 4, db, rng)[1] for db in (-4, 1, 3, 30)])
    kinds = soft.reshape(4, FRAMES // 4, -1).swapaxes(0, 1)
    some = rng.random(kinds[0].shape)
    kinds[0] = np.round(kinds[0])
    kinds[1] = np.sign(kinds[1])
    kinds[2] = kinds[2] ** 5
    kinds[3] = np.where(some < 0.3, np.nan, kinds[3])
    kinds[4] = np.copysign(np.where(some < 0.5, np.inf, kinds[4]), kinds[4])
    kinds[5] = np.where(some < 0.5, np.inf, -np.inf)  # the metric saturates
    kinds[6] = np.array([0, -0.0, 1, -np.inf])[:, None]
    kinds[7] = kinds[7] * (some < 0.6)
    kinds[8] = rng.integers(0, 1 << 32, some.shape, np.uint32).view(np.float32)
    kinds[9] = np.where(some < 0.2, 100 * rng.standard_normal(some.shape), kinds[9])
    kinds[10, :, : soft.shape[1] // 2] /= 1000
    return soft


def assert_few_match_the_batch(code, rng, accept=None, **options):
    soft, accept = awkward_frames(code, rng), accept or {}
    options = {"precision": "int8", **options}
    batch = sdpolar.Decoder(code, **options).decode(soft, **accept)
    for name in sdpolar.instruction_sets():
        decoder = sdpolar.Decoder(code, instruction_set=name, **options)
        for size in (1, 2, 3):
            parts = [decoder.decode(soft[at : at + size], **accept) for at in range(0, FRAMES, size)]
            context = f"{decoder!r} on {name}, {size} at a time"
            assert (
                np.concatenate([part.status for part in parts]).tobytes() == batch.status.tobytes()
            ), context
            assert np.array_equal(np.concatenate([part.bits for part in parts]), batch.bits), context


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
        sdpolar.nr.Pbch,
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
def test_other_syndromes_pass_at_every_rank(list_size):
    accept = {"syndromes": [1, 6], "syndrome_mask": 15}
    assert_few_match_the_batch(paper_code(), np.random.default_rng(3), accept, list_size=list_size)
