# SPDX-License-Identifier: GPL-3.0-or-later
"""A packet code's rate, and the sizes of a packet. lib/packet/sizes.cc has the rules."""

import numbers
from fractions import Fraction
from typing import NamedTuple

from .. import _core
from ..code.scalars import as_integer, read_fraction

MAX_PAYLOAD = _core.MAX_PAYLOAD
VERSIONS = tuple(range(1, _core.LAST_PACKET_VERSION + 1))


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
        number = read_fraction(str(rate))
    except ValueError:
        raise ValueError(f"rate={rate!r} is not a rate; use a number or a fraction such as '2/3'") from None
    return Fraction(*_core.nearest_rate(number))


def as_count(value: object, name: str) -> int:
    """`value` within what the extension takes, which then says what is wrong with it."""
    return min(max(as_integer(value, name), -(1 << 62)), 1 << 62)
