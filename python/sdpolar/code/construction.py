# SPDX-License-Identifier: GPL-3.0-or-later
"""Constructions: which positions of u are the reliable ones.

Both ends of a link must find the same order, so nothing here calls the platform's exp, log or pow.
It uses integers, `decimal`, and the operations that IEEE 754 rounds exactly, one at a time.
"""

import decimal
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .nr_sequence import NR_SEQUENCE
from .scalars import as_integer, as_real

MIN_LENGTH = 8
MAX_LENGTH = 32768

Order = NDArray[np.int64]
Reals = NDArray[np.float64]
#: mantissa * 2**exponent. Fifteen squarings in a row leave the range of any hardware float.
Wide = tuple[Reals, NDArray[np.int64]]


def as_length(n: object) -> int:
    """`n` as a code length."""
    length = as_integer(n, "n")
    if not MIN_LENGTH <= length <= MAX_LENGTH or length & (length - 1):
        raise ValueError(f"n={length} is not supported; use a power of two from {MIN_LENGTH} to {MAX_LENGTH}")
    return length


class Construction(ABC):
    """Ranks the positions of u. A subclass is immutable and hashable, and defines `rank`."""

    def order(self, n: int) -> Order:
        """The positions 0 to n-1, least reliable first, as a read-only array."""
        return _cached_order(self, as_length(n))

    @abstractmethod
    def rank(self, n: int) -> Order:
        """What `order` returns, for a valid `n`, with no cache."""


@dataclass(frozen=True)
class Bhattacharyya(Construction):
    """The recursion z -> 2z - z^2, z^2. `z0` is an erasure probability, or exp(-Es/N0) for AWGN."""

    z0: float = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "z0", as_real(self.z0, "z0"))
        if not 0 < self.z0 < 1:
            raise ValueError(f"z0={self.z0} is out of range; use 0 < z0 < 1")

    def rank(self, n: int) -> Order:
        # The odds r = z / (1 - z) keep their precision near both z = 0 and z = 1.
        mantissa, exponent = _polarize(self.z0 / (1 - self.z0), n, _polarize_odds)
        return np.lexsort((-mantissa, -exponent)).astype(np.int64)


@dataclass(frozen=True)
class GaussianApproximation(Construction):
    """Density evolution with Gaussian LLRs, for BPSK over AWGN at the design SNR `esn0_db`.

    That is Es/N0 for each coded bit: Eb/N0 + 10 log10(rate).
    """

    esn0_db: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "esn0_db", as_real(self.esn0_db, "esn0_db"))
        if not -60 <= self.esn0_db <= 60:
            raise ValueError(f"esn0_db={self.esn0_db} is out of range; use -60 to 60 dB")

    @classmethod
    def for_weakest(cls, n: int, unfrozen: int, mean_llr: float) -> "GaussianApproximation":
        """At the SNR, rounded up to 1/8 dB, that gives the weakest of `unfrozen` positions this mean LLR."""
        frozen = as_length(n) - as_integer(unfrozen, "unfrozen", 1, n)
        low, high = -384, 128
        while high - low > 1:
            middle = (low + high) // 2
            weak = np.count_nonzero(cls(middle / 8).mean_llrs(n) < mean_llr)
            low, high = (middle, high) if weak > frozen else (low, middle)
        return cls(high / 8)

    def rank(self, n: int) -> Order:
        mantissa, exponent = self._means(n)
        return np.lexsort((mantissa, exponent)).astype(np.int64)

    def mean_llrs(self, n: int) -> Reals:
        """Each position's mean LLR, given the bits before it. Those below 2**-200 are raised to it."""
        return _narrow(self._means(as_length(n)))

    def _means(self, n: int) -> Wide:
        exact = decimal.Context(prec=40, rounding=decimal.ROUND_HALF_EVEN, traps=[])
        bels = exact.divide(decimal.Decimal.from_float(self.esn0_db), 10)
        esn0 = float(exact.exp(exact.multiply(bels, exact.ln(10))))
        return _polarize(4 * esn0, n, _polarize_mean)


@dataclass(frozen=True)
class PolarizationWeight(Construction):
    """The beta expansion: a position weighs the sum of 2^(j/4) over its set bits j. It needs no SNR."""

    def rank(self, n: int) -> Order:
        weights = np.zeros(1, np.int64)
        for bit in range(n.bit_length() - 1):
            fixed_point = math.isqrt(math.isqrt(1 << (bit + 4 * 52)))
            weights = np.concatenate([weights, weights + fixed_point])
        return np.argsort(weights, kind="stable").astype(np.int64)


@dataclass(frozen=True)
class NrSequence(Construction):
    """The reliability sequence of 5G NR, for n up to 1024."""

    def rank(self, n: int) -> Order:
        if n > 1024:
            raise ValueError(f"the 5G sequence ends at n=1024; for n={n} use another construction")
        sequence = np.array(NR_SEQUENCE.split(), np.int64)
        return sequence[sequence < n]


@lru_cache(maxsize=4096)
def default_construction(n: int, unfrozen: int) -> Construction:
    """What `PolarCode` uses for `unfrozen` payload and CRC bits in `n`. It is part of the on-air format.

    The 5G sequence as far as it reaches, and beyond it the Gaussian approximation at an SNR that
    suits the rate. benchmarks/constructions.py measures it against the others.
    """
    as_integer(unfrozen, "unfrozen", 1, as_length(n))
    return NrSequence() if n <= 1024 else GaussianApproximation.for_weakest(n, unfrozen, 24)


def as_construction(construction: Construction | str | None) -> Construction | None:
    """A construction as it is, or from "bhattacharyya:Z0", "ga:ESN0_DB", "pw" or "nr".

    `None` and "default" give `None`.
    """
    if construction is None or isinstance(construction, Construction):
        return construction
    if not isinstance(construction, str):
        raise TypeError(f"construction must be one such as Bhattacharyya(0.3), or None, not {construction!r}")
    match construction.strip().lower().split(":"):
        case ["default"]:
            return None
        case ["pw"]:
            return PolarizationWeight()
        case ["nr" | "5g"]:
            return NrSequence()
        case ["bhattacharyya" | "ga" as name, text]:
            try:
                value = float(text)
            except ValueError:
                raise ValueError(f"construction {construction!r} needs a number after the colon") from None
            return GaussianApproximation(value) if name == "ga" else Bhattacharyya(value)
    raise ValueError(
        f"there is no construction {construction!r}; use default, bhattacharyya:Z0, ga:ESN0_DB, pw or nr"
    )


@lru_cache(maxsize=128)
def _cached_order(construction: Construction, n: int) -> Order:
    order = construction.rank(n)
    order.flags.writeable = False
    return order


def _polarize(start: float, n: int, step: Callable[[Wide], tuple[Wide, Wide]]) -> Wide:
    """Each position's value, where `step` gives a channel's worse and better child.

    Equal values are left to a stable sort, which takes the later position as the more reliable.
    """
    mantissa, small = np.frexp(np.array([start]))
    exponent = small.astype(np.int64)
    while mantissa.size < n:
        worse, better = step((mantissa, exponent))
        mantissa, carry = np.frexp(np.column_stack([worse[0], better[0]]).ravel())
        exponent = np.column_stack([worse[1], better[1]]).ravel() + carry
    return mantissa, exponent


def _narrow(value: Wide) -> Reals:
    """`value` as floats, held within 2**±200: beyond that it is nothing, or everything, in a sum."""
    return np.ldexp(value[0], np.clip(value[1], -200, 200).astype(np.intc))


def _polarize_odds(odds: Wide) -> tuple[Wide, Wide]:
    """r -> r (r + 2) and r^2 / (1 + 2r)."""
    mantissa, exponent = odds
    near, excess = _narrow(odds), np.maximum(exponent - 200, 0)
    worse = mantissa * (near + 2), exponent + excess
    better = mantissa * mantissa / (1 + 2 * near), 2 * exponent - excess
    return worse, better


# The XOR of two bits of mean m has the mean m^2 P(m) / Q(m).
_P, _Q = _core.XOR_FIT


def _polarize_mean(mean: Wide) -> tuple[Wide, Wide]:
    mantissa, exponent = mean
    near = _narrow(mean)
    worse = mantissa * mantissa * _horner(_P, near) / _horner(_Q, near), 2 * exponent
    return worse, (mantissa, exponent + 1)


def _horner(coefficients: Sequence[float], x: Reals) -> Reals:
    total = np.zeros_like(x)
    for coefficient in coefficients:
        total = total * x + coefficient
    return total
