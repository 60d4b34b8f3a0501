# SPDX-License-Identifier: GPL-3.0-or-later
"""Frozen bits that depend on earlier ones, in the encoder and in every engine."""

from dataclasses import replace

import numpy as np
import pytest
from decisions import assert_few_match_the_batch, assert_same_decisions
from gnuradio.sdpolar.code import BlockCode, Layout
from gnuradio.sdpolar.code.tuning import tuned_layout
from links import noisy_frames


def random_precoded(rng, n):
    used = np.sort(np.argsort(np.arange(n) + rng.normal(0, n / 4, n))[-rng.integers(4, n) :])
    allowed = np.isin(np.arange(n) // 8, used // 8) & np.repeat(rng.random(n // 8) < 0.8, 8)
    columns = rng.integers(0, 8, len(used) - 3)
    precoder = rng.integers(0, 256, n) * allowed
    return BlockCode(Layout(n, used[:-3], range(n), False, used[-3:], columns, precoder=precoder))


@pytest.mark.parametrize("n", [8, 16, 64, 256])
def test_the_encoder_follows_the_definition(n):
    rng = np.random.default_rng(n)
    code = random_precoded(rng, n)
    layout, index = code.layout, np.arange(n)
    transform = index[:, None] & index == index
    for payload in rng.integers(0, 2, (20, code.k)):
        u = BlockCode(replace(layout, precoder=())).encode(payload).astype(int) @ transform % 2
        register, unfrozen = 0, {*layout.payload, *layout.checks}
        for group in index.reshape(-1, 8):
            for i in set(group) - unfrozen:
                u[i] = int(register & layout.precoder[i]).bit_count() % 2
            for i in set(group) & unfrozen:
                register ^= layout.precoder[i] * u[i]
        np.testing.assert_array_equal(code.encode(payload), u @ transform % 2)


@pytest.mark.parametrize("list_size", [1, 2, 4, 8, 16, 32, 64])
def test_every_engine_decides_as_the_reference_does(list_size):
    rng = np.random.default_rng(list_size)
    for n in (8, 16, 64, 64, 128, 128):
        code, symbol_size = random_precoded(rng, n), int(rng.choice([1, 2, 4, 8, 8]))
        _, soft = noisy_frames(code, 3, 1, rng)
        assert_same_decisions(code, soft, list_size=list_size, symbol_size=symbol_size, q=None)
        if list_size <= 32:
            assert_few_match_the_batch(code, rng, list_size=list_size, symbol_size=symbol_size)


def test_the_precoder_is_part_of_the_fingerprint():
    layout = tuned_layout(128, 64, 0)
    assert BlockCode(layout) != BlockCode(replace(layout, precoder=()))


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"precoder": [1]}, "one byte for each"),
        ({"systematic": True}, "cannot be systematic"),
        ({"precoder": [1] * 128}, "no unfrozen bit in its group"),
    ],
)
def test_a_wrong_precoder_is_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        BlockCode(replace(tuned_layout(128, 64, 0), **change))
