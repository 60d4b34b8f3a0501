# SPDX-License-Identifier: GPL-3.0-or-later
"""The processing units (PUs) of the M MPUs. Each has four adders and two comparators."""

import numpy as np

from ..design import ADDERS_PER_UNIT, Design
from .clock import Clock, Resource


def four_sums(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """A PU's adders on two LL pairs: upper[u1 ^ u2] + lower[u2], shape (..., u1, u2)."""
    return upper[..., [[0, 1], [1, 0]]] + lower[..., None, :]


class ProcessingUnits:
    """All MPUs run in step, so one budget of P/M units stands for each of them."""

    def __init__(self, design: Design, clock: Clock) -> None:
        self._mpus = design.symbol_size
        self.units = Resource(clock, "processing units of an MPU", design.processing_units // self._mpus)
        self.extra_adders = Resource(clock, "extra adders", design.own_adders)

    @property
    def busy(self) -> int:
        """The PUs at work in this cycle, in all MPUs."""
        return self.units.used * self._mpus

    def f(self, upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
        """Equation (4) on pairs of shape (MPUs, nodes, 2), with a PU for each node."""
        self.units.use(upper.shape[1])
        return four_sums(upper, lower).max(axis=-1)

    def g(self, upper: np.ndarray, lower: np.ndarray, partial_sums: np.ndarray) -> np.ndarray:
        """Equation (5): the partial sum picks two of the four sums."""
        self.units.use(upper.shape[1])
        sums = four_sums(upper, lower)
        return np.where(partial_sums[..., None], sums[..., 1, :], sums[..., 0, :])

    def add(self, upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
        """Equation (9): one adder for each sum, from the PUs first."""
        per_unit = ADDERS_PER_UNIT * self._mpus
        shared = min(upper.size, (self.units.capacity - self.units.used) * per_unit)
        self.units.use(-(-shared // per_unit))
        self.extra_adders.use(upper.size - shared)
        return upper + lower
