# SPDX-License-Identifier: GPL-3.0-or-later
"""The polar code of one segment: its rate matching and its frozen set."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..code import BlockCode, Crc, Layout

#: Segment codes kept, and as many decoders. No rate has more than 378 codes.
CACHE_SIZE = 512

# Not the sparse 0x1021: it lets codewords of low weight pass, 100 times too often at some sizes.
_CRCS = {2: Crc(16, 0x8BB7), 3: Crc(24, 0xB2B117), 4: Crc(32, 0x1EDC6F41)}
#: Signal-to-noise ratios are integers in units of 2**-16, so every platform ranks them alike.
_ONE = 1 << 16
_CERTAIN = 1 << 30


@lru_cache(CACHE_SIZE)
def segment_code(payload_bytes: int, crc_bytes: int, length: int, interleave: bool) -> BlockCode:
    """The code that sends a segment and its CRC in `length` bits."""
    k = 8 * payload_bytes
    unfrozen = k + 8 * crc_bytes
    n, sent, shortened = _match_rate(unfrozen, length)

    # Es/N0 = R / (1 - 0.7 R) is 1 to 2 dB above the capacity limit at every rate R.
    copies = np.bincount(sent, minlength=n).astype(np.int64)
    snr = copies * (10 * _ONE * unfrozen // (10 * length - 7 * unfrozen))
    snr[shortened] = _CERTAIN
    reliability = np.where(copies > 0, _polarize(snr), -1)
    # Among equals the later position is the more reliable.
    used = np.sort(np.argsort(reliability, kind="stable")[-unfrozen:]).astype(np.uint16)

    if interleave:
        sent = sent[np.argsort(_keys(length))]
    columns, offset = _CRCS[crc_bytes].affine(k)
    return BlockCode(
        Layout(
            n,
            used[:k],
            sent,
            checks=used[k:],
            check_columns=columns,
            check_offset=offset,
            shortened=shortened,
        )
    )


def _keys(count: int) -> NDArray[np.uint32]:
    """key(i): MurmurHash3's 32-bit finaliser of i + 1. It is a bijection, so no two keys are equal."""
    h: np.ndarray = np.arange(1, count + 1, dtype=np.uint32)
    h = (h ^ h >> 16) * np.uint32(0x85EBCA6B)
    h = (h ^ h >> 13) * np.uint32(0xC2B2AE35)
    return h ^ h >> 16


def _match_rate(unfrozen: int, length: int) -> tuple[int, NDArray[np.uint16], NDArray[np.uint16]]:
    """The mother length, the positions sent, and the positions shortened."""
    n = 1 << (length - 1).bit_length()
    positions = np.arange(n, dtype=np.uint16)
    if 16 * unfrozen > 7 * length:
        return n, positions[:length], positions[length:]
    if 32 * length > 17 * n:
        return n, positions[n - length :], positions[:0]
    return n // 2, np.resize(positions[: n // 2], length), positions[:0]


def _polarize(snr: NDArray[np.int64]) -> NDArray[np.int64]:
    """The signal-to-noise ratio of each bit of u, from those of x: a Gaussian approximation.

    The XOR of two bits is as good as the worse one when they are far apart, 3/4 below it when they are
    equal and good, and in proportion to their product when both are poor.
    """
    half = len(snr) // 2
    while half:
        a, b = snr.reshape(-1, 2, half).swapaxes(0, 1)
        xor = a * b // (np.maximum(a, b) + np.maximum(3 * _ONE // 4 - abs(a - b) // 4, 0))
        snr = np.stack([xor, np.minimum(a + b, _CERTAIN)], axis=1).ravel()
        half //= 2
    return snr
