# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages, and Arikan's channel transformation on them: the B-TRANS stages.

A stage is an array of shape (paths, nodes, 2): for each node the pair W(.|0), W(.|1). Nodes are in
the paper's order, so neighbours 2j and 2j + 1 of one stage make node j of the next.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..code.arrays import Bits


@dataclass(frozen=True)
class Domain:
    """How transition probabilities are written, multiplied and added.

    `from_log` turns log-likelihoods into messages. `rescaled` may multiply each node of a stage by
    a factor that all its paths share, which changes no decision.
    """

    name: str
    times: np.ufunc
    plus: np.ufunc
    from_log: Callable[[np.ndarray], np.ndarray]
    rescaled: Callable[[np.ndarray], np.ndarray]


def _peak_at_one(stage: np.ndarray) -> np.ndarray:
    """A product of N probabilities would underflow."""
    peak = stage.max(axis=(0, 2), keepdims=True)
    return stage / np.where(peak > 0, peak, 1)


#: Equations (2) and (3), exact. The soft values must be true log-likelihood ratios.
PROBABILITY = Domain(
    "probability", np.multiply, np.add, lambda log: np.exp(log.astype(np.longdouble)), _peak_at_one
)
#: Equations (4) and (5): LL messages, with log(a + b) taken as max(log a, log b). Scale is free.
MAX_LOG = Domain("max-log", np.add, np.maximum, np.asarray, np.asarray)


def transform(u: np.ndarray) -> Bits:
    """Equation (1), x = u B_N F^n, along the last axis. It is its own inverse."""
    x = np.asarray(u, np.uint8)[..., None]
    while x.shape[-2] > 1:
        x = partial_sums(x[..., 0::2, :], x[..., 1::2, :])
    return x[..., 0, :]


def partial_sums(first: Bits, second: Bits) -> Bits:
    """The codeword of a run of u, from the codewords of its two halves."""
    word = np.empty(first.shape[:-1] + (2 * first.shape[-1],), np.uint8)
    word[..., 0::2] = first ^ second
    word[..., 1::2] = second
    return word


def f_nodes(stage: np.ndarray, domain: Domain) -> np.ndarray:
    """Equations (2) and (4): W(u1) = sum over u2 of W_upper(u1 ^ u2) W_lower(u2)."""
    upper, lower = stage[:, 0::2], stage[:, 1::2]
    return domain.plus(domain.times(upper, lower[..., :1]), domain.times(upper[..., ::-1], lower[..., 1:]))


def g_nodes(stage: np.ndarray, decided: Bits, domain: Domain) -> np.ndarray:
    """Equations (3) and (5): W(u2) = W_upper(u1 ^ u2) W_lower(u2), with u1 in `decided`."""
    upper, lower = stage[:, 0::2], stage[:, 1::2]
    return domain.times(np.where(decided[..., None], upper[..., ::-1], upper), lower)


class Precomputed:
    """PCMS: all 3N values that stage S_1 can take, in place of the channel and each path's S_1."""

    def __init__(self, channel: np.ndarray, domain: Domain) -> None:
        shape = (1, channel.shape[1] // 2)
        self.f = f_nodes(channel, domain)
        self.g = [g_nodes(channel, np.full(shape, u1, np.uint8), domain) for u1 in (0, 1)]

    def select(self, decided: Bits) -> np.ndarray:
        """MSEL: each path's g nodes, picked by its partial sums."""
        return np.where(decided[..., None], self.g[1], self.g[0])
