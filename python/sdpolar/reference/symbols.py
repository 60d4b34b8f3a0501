# SPDX-License-Identifier: GPL-3.0-or-later
"""Two ways from M bit-wise message pairs to the 2^M messages of a symbol.

Both take the last B-TRANS stage, shape (paths, M, 2), and give shape (paths, 2^M). A symbol's value
has its first bit as the most significant.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..code.arrays import Bits
from .messages import MAX_LOG, Domain, transform

#: A symbol has 2^M messages, which bounds M.
SYMBOL_SIZES = (1, 2, 4, 8, 16)


@dataclass
class Additions:
    """Counts the additions of LLs (or products of probabilities) made for one path."""

    count: int = 0


@cache
def symbol_bits(size: int) -> Bits:
    """The bits of every symbol value, shape (2^size, size): the paper's dec2bin."""
    bits = (np.arange(1 << size)[:, None] >> np.arange(size)[::-1] & 1).astype(np.uint8)
    bits.flags.writeable = False
    return bits


def recursive_combination(
    stage: np.ndarray, domain: Domain = MAX_LOG, additions: Additions | None = None
) -> np.ndarray:
    """Proposition 1, the S-COMBS stages: W(u) = W_upper(u_odd ^ u_even) W_lower(u_even)."""
    _check_size(stage)
    size = 1
    while stage.shape[1] > 1:
        size *= 2
        upper, lower = _halves(size)
        stage = _times(stage[:, 0::2, upper], stage[:, 1::2, lower], domain, additions)
    return stage[:, 0]


def direct_mapping(
    stage: np.ndarray, domain: Domain = MAX_LOG, additions: Additions | None = None
) -> np.ndarray:
    """Equation (7): W(u) is the product over j of W_j(w_j), where w = u B_M F^m."""
    _check_size(stage)
    words = transform(symbol_bits(stage.shape[1]))
    product = stage[:, 0, words[:, 0]]
    for j in range(1, stage.shape[1]):
        product = _times(product, stage[:, j, words[:, j]], domain, additions)
    return product


def _check_size(stage: np.ndarray) -> None:
    if np.ndim(stage) != 3 or np.shape(stage)[1] not in SYMBOL_SIZES or np.shape(stage)[2] != 2:
        raise ValueError(f"a stage has shape (paths, M, 2) with M in {SYMBOL_SIZES}, not {np.shape(stage)}")


@cache
def _halves(size: int) -> tuple[np.ndarray, np.ndarray]:
    """The values of u_odd ^ u_even and of u_even, for every symbol u."""
    bits = symbol_bits(size)
    odd, even = bits[:, 0::2], bits[:, 1::2]
    weights = 1 << np.arange(size // 2)[::-1]
    return (odd ^ even) @ weights, even @ weights


def _times(a: np.ndarray, b: np.ndarray, domain: Domain, additions: Additions | None) -> np.ndarray:
    product = domain.times(a, b)
    if additions is not None:
        additions.count += product[0].size
    return product
