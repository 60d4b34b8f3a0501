# SPDX-License-Identifier: GPL-3.0-or-later
"""The one pseudo-random sequence behind the scrambler, the interleaver and the padding."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..code.arrays import Bits
from .sizes import MAX_PAYLOAD, MAX_SEGMENT_PAYLOAD

#: One key for each byte of the longest packet's segments.
_COUNT = MAX_PAYLOAD + 2 * MAX_SEGMENT_PAYLOAD


@cache
def keys() -> NDArray[np.uint32]:
    """key(i): MurmurHash3's 32-bit finaliser of i + 1. It is a bijection, so no two keys are equal."""
    h: np.ndarray = np.arange(1, _COUNT + 1, dtype=np.uint32)
    h = (h ^ h >> 16) * np.uint32(0x85EBCA6B)
    h = (h ^ h >> 13) * np.uint32(0xC2B2AE35)
    return h ^ h >> 16


@cache
def noise_bits() -> Bits:
    """The low byte of each key, MSB first."""
    return np.unpackbits(keys().astype(np.uint8))
