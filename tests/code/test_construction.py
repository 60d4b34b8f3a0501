# SPDX-License-Identifier: GPL-3.0-or-later
import decimal
import hashlib
from fractions import Fraction

import numpy as np
import pytest
from gnuradio.sdpolar import (
    Bhattacharyya,
    GaussianApproximation,
    NrSequence,
    PolarCode,
    PolarizationWeight,
    default_construction,
)
from scipy import integrate


def digest(values):
    return hashlib.sha256(np.asarray(values).astype("<u2").tobytes()).hexdigest()[:16]


@pytest.mark.parametrize(
    "construction, n, pinned",
    [
        (Bhattacharyya(0.3), 32768, "afb190316efdaadb"),
        (Bhattacharyya(0.5), 32768, "d0d3cfe5bbda9ae0"),
        (GaussianApproximation(0), 32768, "512436efc0c03316"),
        (GaussianApproximation(-3.7), 32768, "d4ecd190aaaa725c"),
        (PolarizationWeight(), 32768, "bc0e36340e2d5782"),
        (NrSequence(), 1024, "06ec3946bc78452c"),
    ],
    ids=str,
)
def test_orders_never_change(construction, n, pinned):
    with decimal.localcontext(decimal.Context(prec=3, rounding=decimal.ROUND_UP)):
        assert digest(construction.rank(n)) == pinned


def test_the_default_never_changes():
    sets = []
    for n in (1 << power for power in range(3, 16)):
        for unfrozen in (1, n // 8, n // 3, n // 2, 9 * n // 10, n - 1):
            sets += sorted(default_construction(n, unfrozen).order(n)[: n - unfrozen])
    assert digest(sets) == "48cb7c009713bdc2"


def test_the_papers_frozen_set(outside_data):
    listed = outside_data("frozen_sets/paper_1024_480.txt").read_text().split()
    assert PolarCode(1024, 480, construction=Bhattacharyya(0.3)).frozen.tolist() == list(map(int, listed))


def test_the_papers_counts_of_frozen_symbols():
    frozen = PolarCode(1024, 480, construction=Bhattacharyya(0.3)).frozen
    assert [np.sum(np.bincount(frozen // size) == size) for size in (2, 4, 8)] == [228, 101, 44]


def test_the_5g_sequence(outside_data):
    listed = list(map(int, outside_data("nr/reliability_sequence.txt").read_text().split()))
    assert NrSequence().order(1024).tolist() == listed
    assert NrSequence().order(64).tolist() == [position for position in listed if position < 64]


@pytest.mark.parametrize("z0", [0.3, 0.5, 1 / 1024, 1023 / 1024])
def test_bhattacharyya_against_exact_fractions(z0):
    z = [Fraction(z0)]
    while len(z) < 128:
        z = [child for parent in z for child in (2 * parent - parent**2, parent**2)]
    odds = [z[position] / (1 - z[position]) for position in Bhattacharyya(z0).order(128)]
    assert max(later / earlier for earlier, later in zip(odds, odds[1:], strict=False)) < 1 + 1e-12


@pytest.mark.parametrize("esn0_db", [-12, -5, 0, 3, 9])
def test_the_gaussian_approximation_against_quadrature(esn0_db):
    def phi(m):
        area = integrate.quad(lambda u: np.exp(-u * u / (4 * m)) / np.cosh(u / 2), 0, 12 * m**0.5)[0]
        return np.exp(-m / 4) * area / np.sqrt(np.pi * m)

    channel = 4 * 10 ** (esn0_db / 10)
    means = GaussianApproximation(esn0_db).mean_llrs(8)
    assert means[7] == pytest.approx(8 * channel)
    assert phi(means[3] / 4) == pytest.approx(1 - (1 - phi(channel)) ** 2, rel=5e-4)


def test_polarization_weight_is_the_beta_expansion():
    weights = (np.arange(32768)[:, None] >> np.arange(15) & 1) @ 2 ** (np.arange(15) / 4)
    assert np.all(np.diff(weights[PolarizationWeight().order(32768)]) > 0)


@pytest.mark.parametrize(
    "construction",
    [*map(Bhattacharyya, (1e-9, 0.3, 1 - 1e-9)), *map(GaussianApproximation, (-60, -2, 60))],
    ids=str,
)
def test_nothing_saturates_at_the_greatest_length(construction):
    index = np.arange(32768)
    rank = np.argsort(construction.order(32768))
    for bit in 1 << np.arange(15):
        clear = index[index & bit == 0]
        movable = clear[clear & bit >> 1 != 0]
        assert np.all(rank[clear] < rank[clear + bit]) and np.all(rank[movable] < rank[movable + bit // 2])
    # Both ends are in the order of the recursion, not of the index.
    assert rank[16384] < rank[255] and rank[32767 - 16384] > rank[32767 - 255]


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: Bhattacharyya(1), "0 < z0 < 1"),
        (lambda: GaussianApproximation(float("nan")), "out of range"),
        (lambda: NrSequence().order(2048), "ends at n=1024"),
        (lambda: PolarizationWeight().order(1 << 40), "power of two from 8 to 32768"),
        (lambda: PolarCode(64, 8, construction="ga"), "ga:ESN0_DB"),
        (lambda: NrSequence().order(8).sort(), "read-only"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
