# SPDX-License-Identifier: GPL-3.0-or-later
"""The units that differ when a message is an LLR, LL(0) - LL(1), and not the pair.

A node is then one word: the LLR's size, above a sign bit that is set where a one is likelier.
"""

import numpy as np

from ..design import Design
from .clock import Clock, Resource
from .screening import Survivors


def words_of(ratios: np.ndarray) -> np.ndarray:
    return np.abs(ratios) << 1 | (ratios < 0)


def ratios_of(words: np.ndarray) -> np.ndarray:
    return np.where(words & 1, -(words >> 1), words >> 1)


def f_words(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """Min-sum."""
    a, b = ratios_of(upper), ratios_of(lower)
    return words_of(np.sign(a * b) * np.minimum(np.abs(a), np.abs(b)))


def g_words(upper: np.ndarray, lower: np.ndarray, partial_sums: np.ndarray | int, bits: int) -> np.ndarray:
    """The sum or the difference, saturated to a word of `bits`."""
    a, top = ratios_of(upper), (1 << bits - 1) - 1
    return words_of(np.clip(ratios_of(lower) + np.where(partial_sums, -a, a), -top, top))


class RatioUnits:
    """The PUs, which are too narrow for a metric, and so the adders that S-COMBS has to itself."""

    def __init__(self, design: Design, clock: Clock) -> None:
        self._design = design
        self.units = Resource(
            clock, "processing units of an MPU", design.processing_units // design.symbol_size
        )
        self.extra_adders = Resource(clock, "extra adders", design.own_adders)

    @property
    def busy(self) -> int:
        """The PUs at work in this cycle, in all MPUs."""
        return self.units.used * self._design.symbol_size

    def f(self, upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
        self.units.use(upper.shape[1])
        return f_words(upper, lower)

    def g(self, upper: np.ndarray, lower: np.ndarray, partial_sums: np.ndarray) -> np.ndarray:
        self.units.use(upper.shape[1])
        return g_words(upper, lower, partial_sums[..., None], self._design.llr_bits)

    def add(self, upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
        """A message is the complement of a cost, and costs add up to the largest that a word holds."""
        self.extra_adders.use(upper.size)
        return np.maximum(upper + lower - self._design.top_metric, 0)


class PathMetrics:
    """What each path has cost so far. A bit costs the size of its LLR if it goes against the sign."""

    def __init__(self, design: Design) -> None:
        self._top = design.top_metric
        self._metrics = np.zeros(design.list_size, np.int64)

    def pairs(self, leaves: np.ndarray) -> np.ndarray:
        """The last B-TRANS stage, shape (L, M, 1), as message pairs. Node 0 takes on its path's metric."""
        costs = np.maximum(ratios_of(leaves) * [-1, 1], 0)
        costs[:, 0] += self._metrics[:, None]
        return np.maximum(self._top - costs, 0)

    def follow(self, survivors: Survivors, frozen_leaves: np.ndarray | None) -> None:
        """Takes the least metric from all, and adds the cost of a frozen symbol's zeros."""
        metrics, cost = self._top - survivors.messages, 0
        if frozen_leaves is not None:
            metrics, cost = self._metrics, np.maximum(-ratios_of(frozen_leaves), 0).sum(axis=(1, 2))
        self._metrics = np.clip(metrics - metrics[survivors.alive].min() + cost, 0, self._top)
