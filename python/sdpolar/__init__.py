# SPDX-License-Identifier: GPL-3.0-or-later
"""CRC-polar codes with a symbol-decision successive-cancellation list decoder.

Bits are uint8, one to an element. Soft values are floats: positive means 1, at any scale.
"""

import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

try:
    importlib.import_module("._core", __name__)
except ImportError as error:
    raise ImportError(
        f"gr-sdpolar's C++ core does not load in {sys.executable} ({error}). Use the Python that it was "
        "built for, which is usually /usr/bin/python3, or build it again for this one."
    ) from error

from . import modem, nr, reference, sim
from ._support.version import RELEASE
from .code import (
    Bhattacharyya,
    Construction,
    Crc,
    GaussianApproximation,
    NrSequence,
    PolarCode,
    PolarizationWeight,
    TunedCode,
    default_construction,
    read_frozen,
)
from .decoder import Decoder, Result, instruction_sets
from .hardware import Hardware
from .modem import BurstModem
from .packet import PacketCode, cache_bytes, set_cache_limit
from .sim import simulate

if TYPE_CHECKING:
    from .blocks import *  # noqa: F403  (so that an editor knows the blocks)

__version__ = RELEASE

__all__ = [
    "Bhattacharyya",
    "BurstModem",
    "Construction",
    "Crc",
    "Decoder",
    "GaussianApproximation",
    "Hardware",
    "NrSequence",
    "PacketCode",
    "PolarCode",
    "PolarizationWeight",
    "Result",
    "TunedCode",
    "cache_bytes",
    "default_construction",
    "instruction_sets",
    "modem",
    "nr",
    "read_frozen",
    "reference",
    "set_cache_limit",
    "sim",
    "simulate",
]

# Imported on first use, and left out of __all__, so that the rest works without GNU Radio.
_BLOCKS = (
    "FRAME_STATUS",
    "FRAME_STATUS_V2",
    *(file.stem for file in Path(__file__).parent.glob("blocks/[a-z]*.py")),
)


def __getattr__(name: str) -> Any:
    if name in _BLOCKS:
        return getattr(importlib.import_module(".blocks", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
