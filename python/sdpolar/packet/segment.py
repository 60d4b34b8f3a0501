# SPDX-License-Identifier: GPL-3.0-or-later
"""The polar code of one segment: its rate matching and its frozen set."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..code import BlockCode, Crc, Layout
from ..code.tuning import keys, tuned_layout

#: Segment codes kept, and as many decoders. A rate has up to 378 codes in version 1, and 900 in version 2.
CACHE_SIZE = 1024

# Not the sparse 0x1021: it lets codewords of low weight pass, 100 times too often at some sizes.
_CRCS = {2: Crc(16, 0x8BB7), 3: Crc(24, 0xB2B117), 4: Crc(32, 0x1EDC6F41)}
#: Signal-to-noise ratios are integers in units of 2**-16, so every platform ranks them alike.
_ONE = 1 << 16
_CERTAIN = 1 << 30


@lru_cache(CACHE_SIZE)
def segment_code(payload_bytes: int, crc_bytes: int, length: int, interleave: bool) -> BlockCode:
    """Version 1's code that sends a segment and its CRC in `length` bits."""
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
        sent = sent[np.argsort(keys(length))]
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


@lru_cache(CACHE_SIZE)
def tuned_segment_code(payload_bytes: int, crc_bytes: int, length: int, interleave: bool) -> BlockCode:
    """The same for version 2."""
    layout = tuned_layout(length, 8 * payload_bytes, min(8 * crc_bytes, 31))
    key = keys(length)
    sent = np.asarray(layout.sent)[np.argsort(key)] if interleave else layout.sent
    # A CRC still passes with zeros after it, so without this mask a stretched codeword could pass too.
    mask = int(key[-1]) % 2 ** len(layout.checks)
    return BlockCode(replace(layout, sent=sent, check_offset=layout.check_offset ^ mask))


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
