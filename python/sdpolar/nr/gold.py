# SPDX-License-Identifier: GPL-3.0-or-later
"""The pseudo-random sequence behind all of NR's scrambling."""

import numpy as np

from ..code.arrays import Bits
from ..code.scalars import as_integer

MAX_LENGTH = 1 << 24
_WARM_UP = 1600
# The highest tap is 28 cells behind the output, so that many bits can be made at once.
_STEP = 28


def gold_sequence(c_init: int, length: int) -> Bits:
    """The first `length` bits c(n) of TS 38.211 section 5.2.1, for a 31-bit `c_init`."""
    second = as_integer(c_init, "c_init", 0, (1 << 31) - 1)
    end = _WARM_UP + as_integer(length, "length", 0, MAX_LENGTH)
    first, mask, words = 1, (1 << _STEP) - 1, []
    for _ in range(0, end, _STEP):
        words.append(first ^ second)
        first = first >> _STEP | ((first ^ first >> 3) & mask) << 3
        second = second >> _STEP | ((second ^ second >> 1 ^ second >> 2 ^ second >> 3) & mask) << 3
    bits = np.unpackbits(np.array(words, "<u4").view(np.uint8), bitorder="little")
    return bits.reshape(-1, 32)[:, :_STEP].ravel()[_WARM_UP:end]
