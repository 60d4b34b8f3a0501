# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule of the tuned codes with any recipe, for experiments. lib/code/tuning.cc has the rule."""

from typing import NamedTuple

from .. import _core
from .fixed import Layout, layout_of


class Recipe(NamedTuple):
    """`gr::sdpolar::recipe`."""

    snr: float
    weight_power: int
    crc_bits: int


def tuned_layout(length: int, k: int, least_crc_bits: int, recipe: Recipe | None = None) -> Layout:
    """The code that sends `k` bits in `length`, with a CRC of at least so many bits."""
    return layout_of(_core.tuned_layout(length, k, least_crc_bits, _core.Recipe(*recipe) if recipe else None))
