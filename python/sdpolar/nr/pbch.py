# SPDX-License-Identifier: GPL-3.0-or-later
"""The broadcast channel."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..code import BlockCode
from ..decoder import Result
from .coding import CRC24C, crc_columns, downlink_layout
from .decoders import kept_decoder
from .mib import Mib


class Pbch(BlockCode):
    """The broadcast channel (TS 38.212 sections 7.1.3 to 7.1.5): 32 bits to 864.

    The 32 bits are the interleaved, scrambled payload. `Mib` turns them into fields and back.
    """

    def __init__(self) -> None:
        super().__init__(downlink_layout(crc_columns(CRC24C, 32), 0, 864))

    def decode(self, soft: ArrayLike, list_size: int = 8, **options: Any) -> Result:
        """Decodes soft values of shape (..., 864), positive for 1. The options are `Decoder`'s."""
        return kept_decoder(self, list_size, **options).decode(soft)

    def decode_mib(self, soft: ArrayLike, cell_id: int, l_max: int = 8, list_size: int = 8) -> Mib | None:
        """The MIB in one frame's 864 soft values, or `None` if the CRC fails. See `Mib.from_bits`."""
        if np.shape(soft) != (self.coded_length,):
            raise ValueError(f"decode_mib takes one frame of 864 soft values, not shape {np.shape(soft)}")
        result = self.decode(soft, list_size)
        return Mib.from_bits(result.bits, cell_id, l_max) if result.crc_ok else None

    def __repr__(self) -> str:
        return "nr.Pbch()"
