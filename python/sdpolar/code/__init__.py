# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code is."""

from .construction import (
    Bhattacharyya,
    Construction,
    GaussianApproximation,
    NrSequence,
    PolarizationWeight,
    default_construction,
)
from .crc import Crc, as_crc
from .fixed import BlockCode, FixedCode, Layout, SegmentedCode
from .frozen_file import read_frozen
from .polar import PolarCode
from .tuned import TunedCode

__all__ = [
    "Bhattacharyya",
    "BlockCode",
    "Construction",
    "Crc",
    "FixedCode",
    "GaussianApproximation",
    "Layout",
    "NrSequence",
    "PolarCode",
    "PolarizationWeight",
    "SegmentedCode",
    "TunedCode",
    "as_crc",
    "default_construction",
    "read_frozen",
]
