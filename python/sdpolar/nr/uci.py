# SPDX-License-Identifier: GPL-3.0-or-later
"""Uplink control information."""

from typing import Any

from numpy.typing import ArrayLike

from ..code import BlockCode, SegmentedCode
from ..code.scalars import as_integer
from ..decoder import Result
from .coding import CRC6, CRC11, check_coded_length, crc_columns, uplink_layout
from .decoders import kept_decoder


class Uci(SegmentedCode):
    """Uplink control information on PUCCH or PUSCH (TS 38.212 sections 6.3.1.2 to 6.3.1.5).

    Args:
        a: payload bits, 12 to 1706.
        e: coded bits, of all segments together.
    """

    def __init__(self, a: int, e: int) -> None:
        a, e = as_integer(a, "a"), as_integer(e, "e")
        if a < 12:
            raise ValueError(
                f"a={a} is not polar coded: TS 38.212 section 6.3.1.3.2 gives UCI of up to 11 bits a small "
                "block code; use 12 <= a <= 1706"
            )
        if a > 1706:
            raise ValueError(f"a={a} is above the limit of TS 38.212 section 5.2.1; use 12 <= a <= 1706")
        count = 2 if a >= 1013 or (a >= 360 and e >= 1088) else 1
        each = -(-a // count)
        crc, parity_count = (CRC6, 3) if a <= 19 else (CRC11, 0)
        content = f"{each} payload{', 3 parity-check' if parity_count else ''} and {crc.width} CRC bits"
        check_coded_length(e, each + crc.width + parity_count, content, count)
        layout = uplink_layout(crc_columns(crc, each), crc.width, e // count, parity_count)
        super().__init__(BlockCode(layout), count, a, e)
        self.n = layout.n

    def decode(self, soft: ArrayLike, list_size: int = 8, **options: Any) -> Result:
        """Decodes soft values of shape (..., e), positive for 1. The options are `Decoder`'s."""
        return kept_decoder(self, list_size, **options).decode(soft)

    def __repr__(self) -> str:
        return f"nr.Uci({self.k}, {self.coded_length})"
