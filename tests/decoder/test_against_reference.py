# SPDX-License-Identifier: GPL-3.0-or-later
"""Float32 makes the reference's decisions."""

import numpy as np
import pytest
from decisions import assert_same_decisions
from gnuradio import sdpolar
from links import noisy_frames, paper_code, random_code


@pytest.mark.parametrize("symbol_size", [1, 2, 4, 8])
@pytest.mark.parametrize("list_size", [1, 2, 4, 8, 16, 32])
def test_random_codes_with_every_q(list_size, symbol_size):
    rng = np.random.default_rng([list_size, symbol_size])
    for q in [*range(1, list_size + 2), 300] + [None] * 8 + [2, 3] * 2:
        code = random_code(rng, (8, 16, 32, 64, 128))
        _, soft = noisy_frames(code, 3, rng.uniform(-1, 3), rng)
        assert_same_decisions(code, soft, list_size=list_size, symbol_size=symbol_size, q=q)


@pytest.mark.parametrize("list_size, q", [(1, None), (4, None), (4, 2), (8, 3), (32, None)])
def test_the_papers_code(list_size, q):
    code = paper_code()
    _, soft = noisy_frames(code, 18, 1.25, np.random.default_rng(list_size))
    assert_same_decisions(code, soft, list_size=list_size, symbol_size=8, q=q)


@pytest.mark.parametrize("n, k", [(1024, 940), (2048, 100), (8192, 4096)])
def test_codes_with_large_nodes(n, k):
    code = sdpolar.PolarCode(n, k)
    _, soft = noisy_frames(code, 3, 3.5 if k > 0.9 * n else 0.75, np.random.default_rng(n))
    assert_same_decisions(code, soft, list_size=8, symbol_size=8, q=None)


def test_every_pattern_of_one_symbol():
    rng = np.random.default_rng(8)
    for pattern in range(1, 256):
        frozen = [i for i in range(8) if not pattern >> i & 1]
        code = sdpolar.PolarCode(16, 16 - len(frozen) - 3, crc=sdpolar.Crc(3, 0x3), frozen=frozen)
        _, soft = noisy_frames(code, 2, 0, rng)
        assert_same_decisions(code, soft, list_size=4, symbol_size=8, q=int(rng.integers(1, 5)))


@pytest.mark.parametrize("other", [{"symbol_size": 1}, {"q": 2}])
def test_symbol_size_and_q_change_decisions(other):
    code = paper_code()
    _, soft = noisy_frames(code, 400, 1.0, np.random.default_rng(3))
    usual = sdpolar.Decoder(code, precision="float32").decode(soft)
    changed = sdpolar.Decoder(code, precision="float32", **other).decode(soft)
    assert (usual.bits != changed.bits).any()
