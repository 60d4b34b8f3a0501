# SPDX-License-Identifier: GPL-3.0-or-later
"""CRCs, polar coding and rate matching of TS 38.212, sections 5.1, 5.3.1 and 5.4.1, as a `Layout`.

As in the standard, k counts payload and CRC bits, n is the mother length and e the bits on the air.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..code import Crc, Layout, NrSequence

Indices = NDArray[np.int64]

MAX_CODED_LENGTH = 8192
CRC24C, CRC11, CRC6 = (Crc.named(name) for name in ("crc24c", "crc11", "crc6"))

# fmt: off
#: Table 5.3.1.1-1. It moves each of the first CRC bits to just after the last payload bit that it checks.
INPUT_INTERLEAVER = (
    0, 2, 4, 7, 9, 14, 19, 20, 24, 25, 26, 28, 31, 34, 42, 45, 49, 50, 51, 53, 54, 56, 58, 59, 61, 62,
    65, 66, 67, 69, 70, 71, 72, 76, 77, 81, 82, 83, 87, 88, 89, 91, 93, 95, 98, 101, 104, 106, 108, 110,
    111, 113, 115, 118, 119, 120, 122, 123, 126, 127, 129, 132, 134, 138, 139, 140, 1, 3, 5, 8, 10, 15,
    21, 27, 29, 32, 35, 43, 46, 52, 55, 57, 60, 63, 68, 73, 78, 84, 90, 92, 94, 96, 99, 102, 105, 107,
    109, 112, 114, 116, 121, 124, 128, 130, 133, 135, 141, 6, 11, 16, 22, 30, 33, 36, 44, 47, 64, 74,
    79, 85, 97, 100, 103, 117, 125, 131, 136, 142, 12, 17, 23, 37, 48, 75, 80, 86, 137, 143, 13, 18, 38,
    144, 39, 145, 40, 146, 41, 147, 148, 149, 150, 151, 152, 153, 154, 155, 156, 157, 158, 159, 160,
    161, 162, 163,
)
#: Table 5.4.1.1-1.
SUB_BLOCK_INTERLEAVER = (
    0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19,
    12, 20, 13, 21, 14, 22, 15, 23, 24, 25, 26, 28, 27, 29, 30, 31,
)
# fmt: on


def check_coded_length(e: int, needed: int, content: str, segments: int = 1) -> None:
    where = " in each of two segments" if segments == 2 else ""
    if e // segments < needed:
        raise ValueError(
            f"e={e} cannot hold {content}{where}, as TS 38.212 section 5.3.1 requires; "
            f"use e >= {needed * segments}"
        )
    if e // segments > MAX_CODED_LENGTH:
        raise ValueError(
            f"e={e} is above the {MAX_CODED_LENGTH} coded bits{where} of TS 38.212 section 5.4.1.3; "
            f"use e <= {MAX_CODED_LENGTH * segments}"
        )


def crc_columns(crc: Crc, length: int) -> list[int]:
    """Every CRC of the standard starts from a zero register, so it is linear."""
    return [int(column) for column in crc.affine(length, initial=0)[0]]


def downlink_layout(columns: Sequence[int], offset: int, e: int, padding: int = 0) -> Layout:
    """PBCH and PDCCH: a 24-bit CRC, given as an affine map, and the input interleaver.

    The last `padding` payload bits are zero. They become frozen bits, so the decoder never guesses them.
    """
    a = len(columns)
    k = a + 24
    n = mother_length(k, e, 512)
    sent, shortened, usable = rate_matching(k, n, e)
    pattern = np.array(INPUT_INTERLEAVER) - (len(INPUT_INTERLEAVER) - k)
    positions = np.empty(k, np.int64)
    positions[pattern[pattern >= 0]] = np.sort(usable[-k:])
    return Layout(
        n=n,
        payload=positions[: a - padding],
        checks=positions[a:],
        check_columns=columns[: a - padding],
        check_offset=offset,
        sent=sent,
        shortened=shortened,
    )


def uplink_layout(columns: Sequence[int], crc_width: int, e: int, parity_count: int) -> Layout:
    """One segment of UCI: a CRC from a zero register, parity-check bits and the channel interleaver."""
    a = len(columns)
    k = a + crc_width
    n = mother_length(k, e, 1024)
    sent, shortened, usable = rate_matching(k, n, e)
    unfrozen = usable[-(k + parity_count) :]
    parity = unfrozen[:parity_count].tolist()
    if parity_count and e - k + 3 > 192:
        # One moves to the lightest row of the generator, the most reliable of them (section 5.3.1.2).
        parity[-1] = min(unfrozen[parity_count:][::-1].tolist(), key=int.bit_count)
    positions = np.setdiff1d(unfrozen, np.array(parity, np.int64))
    return Layout(
        n=n,
        payload=positions[:a],
        checks=positions[a:],
        check_columns=columns,
        # The standard's cyclic register of five cells sums the earlier bits a multiple of five away.
        parity_bits={at: positions[(positions < at) & ((at - positions) % 5 == 0)] for at in sorted(parity)},
        sent=sent[channel_interleaver(e)],
        shortened=shortened,
    )


def mother_length(k: int, e: int, longest: int) -> int:
    """Section 5.3.1: the power of two that holds e, or the one just below, at a rate of 1/8 or more."""
    n = 1 << (e - 1).bit_length()
    if 16 * e <= 9 * n and 16 * k < 9 * e:
        n //= 2
    return max(32, min(n, 1 << (8 * k - 1).bit_length(), longest))


def rate_matching(k: int, n: int, e: int) -> tuple[Indices, Indices, Indices]:
    """Sections 5.4.1.1 and 5.4.1.2.

    Returns the position in x of each bit sent, the shortened positions of x, and the positions of u
    that may carry information, least reliable first.
    """
    ring = np.arange(n, dtype=np.int64).reshape(32, -1)[list(SUB_BLOCK_INTERLEAVER)].ravel()
    shortened = barred = ring[:0]
    if e >= n:
        sent = np.resize(ring, e)
    elif 16 * k <= 7 * e:
        sent = ring[n - e :]
        # ceil(3n/4 - e/2) or ceil(9n/16 - e/4) leading bits of u lose too much by the puncturing.
        weakened = 3 * n // 4 - e // 2 if 4 * e >= 3 * n else 9 * n // 16 - e // 4
        barred = np.concatenate([ring[: n - e], np.arange(weakened)])
    else:
        sent = ring[:e]
        shortened = barred = np.sort(ring[e:])
    order = np.asarray(NrSequence().order(n), np.int64)
    return sent, shortened, order[~np.isin(order, barred)]


def channel_interleaver(e: int) -> Indices:
    """Section 5.4.1.3: bits fill the rows of the smallest triangle that holds them, and leave by columns."""
    side = int(np.ceil((np.sqrt(8 * e + 1) - 1) / 2))
    columns = np.concatenate([np.arange(width) for width in range(side, 0, -1)])
    return np.argsort(columns[:e], kind="stable")
