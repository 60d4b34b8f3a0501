# SPDX-License-Identifier: GPL-3.0-or-later
"""How a packet's size and the code rate decide every other size."""

import numbers
from bisect import bisect_left
from fractions import Fraction
from typing import NamedTuple

from ..code.scalars import read_fraction

MAX_PAYLOAD = 65535
VERSIONS = (1, 2)
#: What limits a segment: its payload bytes in version 1, and its bits on the air in version 2.
MAX_SEGMENT_PAYLOAD = 252
MAX_SEGMENT_BITS = 32768
MIN_RATE = Fraction(1, 8)
MAX_RATE = Fraction(9, 10)
MAX_DENOMINATOR = 1000


class Sizes(NamedTuple):
    payload_bytes: int
    coded_bits: int
    segments: int
    segment_bytes: int
    crc_bytes: int
    segment_bits: int
    # Pickles from before version 2 lack these.
    rate: Fraction = Fraction(1, 2)
    version: int = 1


def as_rate(rate: object) -> Fraction:
    """`rate` as the nearest simple fraction, so that 1/3 and "1/3" give one format."""
    if isinstance(rate, bool) or not isinstance(rate, numbers.Real | str):
        raise TypeError(f"rate must be a number or a fraction such as '2/3', not {rate!r}")
    try:
        fraction = Fraction(read_fraction(str(rate))).limit_denominator(MAX_DENOMINATOR)
    except (ValueError, ArithmeticError):
        raise ValueError(f"rate={rate!r} is not a rate; use a number or a fraction such as '2/3'") from None
    if not MIN_RATE <= fraction <= MAX_RATE:
        raise ValueError(f"rate={rate} is not supported; use a rate from {MIN_RATE} to {MAX_RATE}")
    return fraction


def sizes_for(payload_bytes: int, rate: Fraction, version: int = 1) -> Sizes:
    segments = -(-payload_bytes // MAX_SEGMENT_PAYLOAD)
    segment_bytes = -(-payload_bytes // segments)
    crc_bytes = 2 if payload_bytes < 32 else 3 if payload_bytes < 128 else 4
    # Each byte of payload adds more than one coded byte, so no two sizes share a coded length.
    coded_bits = 8 * -(-(payload_bytes + segments * crc_bytes) * rate.denominator // rate.numerator)
    if version == 2:
        segments = -(-coded_bits // MAX_SEGMENT_BITS)
        # Sizes within 1/128 of each other share a code, which must fit the shortest of them.
        share = -(-payload_bytes // segments)
        step = 1 << max((share - 1).bit_length() - 8, 0)
        segment_bytes = step * -(-share // step)
        if segments == 1:
            segment_bits = sizes_for(segment_bytes - step + 1, rate).coded_bits
        else:
            segment_bits = 512 * (segment_bytes - step) * rate.denominator // (63 * rate.numerator)
        crc_bytes = 3 if payload_bytes < 32 else 4
    elif segments == 1:
        segment_bits = coded_bits
    else:
        # This fits every packet with segments of this size, so a few hundred codes serve all sizes.
        segment_bits = 8 * (segment_bytes - 1 + crc_bytes) * rate.denominator // rate.numerator
    return Sizes(payload_bytes, coded_bits, segments, segment_bytes, crc_bytes, segment_bits, rate, version)


def payload_size(coded_bits: int, rate: Fraction) -> int:
    """The size in bytes of the packet that has `coded_bits` on the air, in either version."""
    # The payload and CRC bytes, of which a whole segment takes 256.
    carried = coded_bits // 8 * rate.numerator // rate.denominator
    whole = MAX_SEGMENT_PAYLOAD + 4
    crc_bytes = 4 * -(-carried // whole) if carried >= 128 + 4 else 3 if carried >= 32 + 3 else 2
    size = carried - crc_bytes
    if 1 <= size <= MAX_PAYLOAD and sizes_for(size, rate).coded_bits == coded_bits:
        return size

    every = range(1, MAX_PAYLOAD + 1)
    at = bisect_left(every, coded_bits, key=lambda size: sizes_for(size, rate).coded_bits)
    nearest = " or ".join(str(sizes_for(size, rate).coded_bits) for size in every[max(at - 1, 0) : at + 1])
    raise ValueError(
        f"no packet at rate {rate} has {coded_bits} coded bits; the nearest has {nearest}. "
        "Check the packet's length, and that both ends use the same rate"
    )
