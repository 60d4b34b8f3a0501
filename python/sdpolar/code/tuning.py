# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule that makes a code of any size for a long list. docs/tuned-codes.md specifies it.

Both ends of a link must get the same code, so it uses only integers and the operations that IEEE 754
rounds exactly, one at a time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .construction import MAX_LENGTH, Reals, xor_loss
from .crc import Crc
from .fixed import Layout

#: For each width from 1: a primitive polynomial with many terms. A sparse one passes light codewords.
CRC_POLYNOMIALS = (
    *(0x1, 0x3, 0x5, 0x9, 0x17, 0x27, 0x53, 0xA9, 0x14F, 0x279, 0x4F7, 0x9E7, 0x13C7, 0x27A3, 0x4F1F),
    *(0x9E4F, 0x13C9B, 0x2790F, 0x4F1E7, 0x9E39B, 0x13C6F1, 0x278E03, 0x4F1BBF, 0x9E3799),
    *(0x13C6F0D, 0x278DE0B, 0x4F1BBCF, 0x9E377BF, 0x13C6EF65, 0x278DDE7B, 0x4F1BBCED, 0x9E3779D3),
)
_CERTAIN, _NOTHING = 2.0**40, 2.0**-100


class Recipe(NamedTuple):
    """What benchmarks/tuning.py searches for."""

    snr: float  #: the channel that the frozen set is made for, as a share of Es/N0 = R / (1 - 0.7 R)
    weight_power: int  #: how much a row's weight counts beside its reliability, in eighths
    crc_bits: int


#: By the greatest length that each serves.
RECIPES = {
    48: Recipe(0.6, 16, 4),
    96: Recipe(0.6, 16, 8),
    192: Recipe(0.6, 16, 10),
    384: Recipe(0.6, 9, 10),
    768: Recipe(0.6, 8, 10),
    1536: Recipe(0.75, 4, 12),
    3072: Recipe(0.75, 3, 12),
    6144: Recipe(0.78, 3, 16),
    12288: Recipe(0.78, 2, 16),
    MAX_LENGTH: Recipe(0.78, 1, 16),
}


def tuned_layout(length: int, k: int, least_crc_bits: int, recipe: Recipe | None = None) -> Layout:
    """The code that sends `k` bits in `length`, with a CRC of at least so many bits."""
    if not 1 <= k <= length - least_crc_bits or length > MAX_LENGTH or least_crc_bits > 32:
        raise ValueError(f"{k} payload bits and {least_crc_bits} CRC bits do not fit in {length} bits")
    recipe = recipe or next(it for longest, it in RECIPES.items() if length <= longest)
    width = max(least_crc_bits, min(recipe.crc_bits, (length - k) // 2))
    unfrozen = k + width
    n = 1 << (length - 1).bit_length()
    positions = np.arange(n, dtype=np.uint16)
    shorten = 16 * unfrozen > 7 * length
    sent = positions[:length] if shorten else positions[n - length :]
    shortened = positions[length if shorten else n :]

    copies = np.bincount(sent, minlength=n)
    means = np.maximum(copies * (recipe.snr * (40 * k / (10 * length - 7 * k))), _NOTHING)
    means[shortened] = _CERTAIN
    score = _mean_llrs(means)
    root = np.sqrt(np.sqrt(np.sqrt(_row_weights(copies))))
    for _ in range(recipe.weight_power):
        score = score * root
    # Among equals the later position is the better.
    used = np.sort(np.argsort(np.where(copies > 0, score, -1), kind="stable")[-unfrozen:]).astype(np.uint16)

    columns, offset = Crc(width, CRC_POLYNOMIALS[width - 1]).affine(k) if width else (keys(0), 0)
    return Layout(
        n,
        used[:k],
        sent,
        checks=used[k:],
        check_columns=columns,
        check_offset=offset,
        shortened=shortened,
        precoder=_precoder(n, used, shortened),
    )


def keys(count: int) -> NDArray[np.uint32]:
    """key(i): MurmurHash3's 32-bit finaliser of i + 1. It is a bijection, so no two keys are equal."""
    h: np.ndarray = np.arange(1, count + 1, dtype=np.uint32)
    h = (h ^ h >> 16) * np.uint32(0x85EBCA6B)
    h = (h ^ h >> 13) * np.uint32(0xC2B2AE35)
    return h ^ h >> 16


def _mean_llrs(means: Reals) -> Reals:
    """The mean LLR of each bit of u, from those of x: a Gaussian approximation."""
    half = len(means) // 2
    while half:
        a, b = means.reshape(-1, 2, half).swapaxes(0, 1).reshape(2, -1)
        # Neighbours are mostly equal, so each run of them is worked out once.
        starts = np.flatnonzero(np.r_[True, (a[1:] != a[:-1]) | (b[1:] != b[:-1])])
        a, b, runs = a[starts], b[starts], np.diff(starts, append=len(a))
        worse, better = np.minimum(a, b), np.maximum(a, b)
        near = np.maximum(1 - (better - worse) / 28, 0)
        near = near * near
        xor = a * b / (better + xor_loss(np.minimum(worse, 1000)) * (near * near))
        children = np.maximum(xor, _NOTHING), np.minimum(a + b, _CERTAIN)
        means = np.stack([child.repeat(runs).reshape(-1, half) for child in children], axis=1).ravel()
        half //= 2
    return means


def _row_weights(copies: NDArray[np.intp]) -> NDArray[np.intp]:
    """How many bits on the air each bit of u flips."""
    weights = copies.copy()
    for level in range(len(copies).bit_length() - 1):
        pairs = weights.reshape(-1, 2, 1 << level)
        pairs[:, 1] += pairs[:, 0]
    return weights


def _precoder(n: int, used: NDArray[np.uint16], shortened: NDArray[np.uint16]) -> NDArray[np.uint8]:
    """Random bytes for the groups of eight that have both frozen and unfrozen bits."""
    unfrozen = np.bincount(used // 8, minlength=n // 8)
    precoder = (1 + keys(n) % 255).astype(np.uint8) * np.repeat((unfrozen > 0) & (unfrozen < 8), 8)
    precoder[shortened] = 0
    return precoder
