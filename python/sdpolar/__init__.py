# SPDX-License-Identifier: GPL-3.0-or-later
"""CRC-polar codes with a symbol-decision successive-cancellation list decoder.

Bits are uint8, one to an element. Soft values are floats: positive means 1, at any scale.
"""

from .decoder import Decoder, Result, instruction_sets

__version__ = "1.0.0"

__all__ = [
    "Decoder",
    "Result",
    "instruction_sets",
]
