# SPDX-License-Identifier: GPL-3.0-or-later
"""Random codes on random designs. SDPOLAR_RTL_SWEEP=FIRST:END runs other seeds, for a longer soak."""

import os

import numpy as np
import pytest
from cores import awkward, check_core, lint, noisy
from gnuradio.sdpolar import Crc, Hardware, PolarCode

SEEDS = range(*map(int, os.environ.get("SDPOLAR_RTL_SWEEP", "0:9").split(":")))


def random_chip(seed):
    """Any nine seeds in a row have every pair of L and M."""
    random = np.random.default_rng(seed)
    paths, size, n = 2 << seed % 3, 2 << seed // 3 % 3, 64 << int(random.integers(2))
    crc = [None, Crc(1, 1), Crc(5, 5, initial=3, final_xor=9), Crc.named("crc16")][random.integers(4)]
    unfrozen = int(random.integers(17, n + 1))
    scattered, bit_reversed, ones, pcms, extra = random.random(5) < 0.5
    frozen = random.permutation(n)[unfrozen:] if scattered else None
    values = random.integers(0, 2, n - unfrozen) if ones else None
    code = PolarCode(n, unfrozen - (crc.width if crc else 0), crc, None, frozen, False, bit_reversed, values)
    q, units = (
        random.integers(1, paths + 1),
        max(size, paths // 2) << int(random.integers(4 if size < 8 else 2)),
    )
    return Hardware(
        code, paths, size, q, units, 500, pcms, random.integers(1, 8), extra, ["ll", "llr"][seed % 2]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_core_is_clean_and_equals_the_model(seed, tmp_path):
    chip = random_chip(seed)
    lint(chip, tmp_path)
    check_core(chip, np.vstack([noisy(chip, [6, 3, 1, -2], seed)[1], awkward(chip, seed)]))


def test_the_longest_is_clean_and_equals_the_model(tmp_path):
    chip = Hardware(PolarCode(2048, 2048, None), 2, 2, 1, 2, pcms=False, channel_bits=7)
    lint(chip, tmp_path)
    check_core(chip, awkward(chip)[-2:])


def test_the_widest_is_clean(tmp_path):
    lint(Hardware(PolarCode(64, 1, "crc32"), 8, 8, 7, 256, channel_bits=1, messages="llr"), tmp_path)
