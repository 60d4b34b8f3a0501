# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulations and code rates that a burst's header can name, in the order of their numbers."""

from fractions import Fraction

from ..packet import PacketCode
from ..packet.sizes import as_rate

MODULATIONS = ("bpsk", "qpsk", "16qam")
RATES = tuple(map(Fraction, ("1/8", "1/4", "1/3", "1/2", "2/3", "3/4", "5/6", "9/10")))
ROLL_OFF = 0.35
HEADER_BITS = 21
MAX_PREAMBLE_SCALE = 16

#: The payload's code at each rate.
CODES = tuple(PacketCode(str(rate), version=2) for rate in RATES)

#: For the first rates, the least scale at which the header outlasts a long payload by 2 dB.
_ADVISED_SCALES = {"bpsk": (10, 5, 4, 2, 2), "qpsk": (5, 3, 2), "16qam": (2,)}


def as_modulation(modulation: object) -> str:
    name = str(modulation).lower().replace("-", "")
    if name not in MODULATIONS:
        raise ValueError(f"modulation={modulation!r} is not supported; use one of {', '.join(MODULATIONS)}")
    return name


def as_listed_rate(rate: object) -> Fraction:
    """The listed rate that `rate` means. 0.33 will do for 1/3."""
    choices = f"use one of {', '.join(map(str, RATES))}"
    try:
        wanted = as_rate(rate)
    except ValueError:
        wanted = Fraction(0)
    nearest = min(RATES, key=lambda listed: abs(listed - wanted))
    if abs(nearest - wanted) >= 0.005:
        raise ValueError(f"rate={rate!r} is not one that a burst's header can name; {choices}")
    return nearest


def advised_scale(modulation: str, rate: Fraction) -> int:
    scales, place = _ADVISED_SCALES[modulation], RATES.index(rate)
    return scales[place] if place < len(scales) else 1
