# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from gnuradio.sdpolar import Bhattacharyya, Crc, PolarCode, reference


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("bit_reversed", [False, True])
def test_a_full_list_finds_the_likeliest_codeword_that_passes_the_crc(systematic, bit_reversed):
    random = np.random.default_rng(0)
    payloads = np.array(list(itertools.product((0, 1), repeat=4)))
    ranks = set()
    for size in (1, 2, 4, 8) * 4:
        frozen = random.permutation(16)[:9]
        code = PolarCode(16, 4, Crc(3, 3), frozen=frozen, systematic=systematic, bit_reversed=bit_reversed)
        soft = random.normal(size=16).astype(np.float32)
        metrics = (code.encode(payloads) != (soft > 0)) @ abs(soft)
        decoded = reference.decode(code, soft, list_size=128, symbol_size=size)
        assert decoded.crc_ok and np.array_equal(decoded.bits, payloads[metrics.argmin()])
        assert decoded.metric == pytest.approx(metrics.min(), rel=1e-5)
        ranks.add(decoded.rank)
    assert len(ranks) > 3


@pytest.mark.parametrize("domain", [reference.MAX_LOG, reference.PROBABILITY], ids=lambda domain: domain.name)
def test_the_papers_code_corrects_a_noisy_frame(domain):
    random = np.random.default_rng(1)
    code = PolarCode(1024, 480, construction=Bhattacharyya(0.3))
    bits = random.integers(0, 2, 480)
    llr = 2 / 0.75**2 * (2.0 * code.encode(bits) - 1 + random.normal(0, 0.75, 1024))
    decoded = reference.decode(code, llr, domain=domain)
    assert decoded.crc_ok and np.array_equal(decoded.bits, bits) and decoded.metric > 0
    failed = reference.decode(code, random.normal(size=1024), domain=domain)
    assert (failed.crc_ok, failed.rank) == (False, 0)


def test_nan_is_an_erasure_infinity_is_certain_and_silence_fails():
    code = PolarCode(64, 16, crc=None)
    bits = np.arange(16) % 3 == 0
    soft = 2.0 * code.encode(bits) - 1
    soft[:3] = np.nan
    soft[10:30] *= np.inf
    decoded = reference.decode(code, soft)
    assert decoded.crc_ok and np.array_equal(decoded.bits, bits) and decoded.metric == 0
    assert not reference.decode(code, np.zeros(64)).crc_ok


def test_a_batch_is_refused():
    with pytest.raises(ValueError, match="one frame"):
        reference.decode(PolarCode(64, 16), np.ones((2, 64)))


def test_mistakes_are_named():
    code = PolarCode(16, 4, "crc4")
    with pytest.warns(UserWarning, match="hard bits"):
        reference.decode(code, code.encode([1, 0, 0, 1]).astype(float))
    with pytest.raises(TypeError, match="reference.PROBABILITY"):
        reference.decode(code, np.ones(16), domain="probability")
    for combine in (reference.recursive_combination, reference.direct_mapping):
        with pytest.raises(ValueError, match="16"):
            combine(np.zeros((1, 32, 2)))
