# SPDX-License-Identifier: GPL-3.0-or-later
"""What a designer wants to see of a code: its bit channels and its symbol patterns."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from .._support.figures import new_figure, save_figure
from .._support.files import FilePath
from ..code import BlockCode, GaussianApproximation


def bit_error_probabilities(n: int, esn0_db: float) -> NDArray[np.float64]:
    """Each position's error probability for BPSK over AWGN, if all before it were decided rightly."""
    means = GaussianApproximation(esn0_db).mean_llrs(n)
    return np.array([math.erfc(math.sqrt(mean) / 2) / 2 for mean in means])


def estimated_sc_fer(code: BlockCode, esn0_db: float) -> float:
    """The frame error rate of plain successive cancellation, by the Gaussian approximation."""
    unfrozen = np.delete(bit_error_probabilities(code.n, esn0_db), code.frozen)
    return -math.expm1(np.log1p(-unfrozen).sum())


def waterfall_esn0(code: BlockCode, sc_fer: float = 0.1) -> float:
    """The Es/N0 in dB at which `estimated_sc_fer` is `sc_fer`."""
    low, high = -50.0, 20.0
    while high - low > 0.005:
        middle = (low + high) / 2
        low, high = (middle, high) if estimated_sc_fer(code, middle) > sc_fer else (low, middle)
    return high


def symbol_patterns(code: BlockCode, symbol_size: int) -> dict[str, int]:
    """How many symbols have each pattern, where 1 is an unfrozen bit; the emptiest first."""
    digits = np.full(code.n, "1")
    digits[code.frozen] = "0"
    counts = Counter(map("".join, digits.reshape(-1, symbol_size)))
    return dict(sorted(counts.items(), key=lambda item: (item[0].count("1"), item[0])))


def plot_design(code: BlockCode, esn0_db: float, symbol_size: int, path: FilePath) -> None:
    """Draws each position's reliability, and the counts of the symbol patterns."""
    figure = new_figure(9, 4)
    left, right = figure.subplots(1, 2, width_ratios=(2, 1))
    means = GaussianApproximation(esn0_db).mean_llrs(code.n)
    unfrozen = np.delete(np.arange(code.n), code.frozen)
    for label, positions in (("frozen", code.frozen), ("unfrozen", unfrozen)):
        size = min(30, max(1, 4096 / code.n))
        left.scatter(positions, np.maximum(means[positions], 1e-2), size, label=label, rasterized=True)
    left.set(yscale="log", xlabel="position in u", ylabel="mean LLR (shown from 0.01)")
    left.set_title(f"({code.n}, {code.k}) at Es/N0 {esn0_db:.2f} dB", fontsize=10)
    left.legend(loc="upper left")
    patterns = symbol_patterns(code, symbol_size)
    right.bar_label(right.barh(list(patterns), list(patterns.values()), color="0.5"), padding=2)
    right.invert_yaxis()
    right.margins(x=0.15)
    right.set_xlabel("symbols")
    right.set_title("patterns (1 is unfrozen)", fontsize=10)
    save_figure(figure, path)
