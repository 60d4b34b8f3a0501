# SPDX-License-Identifier: GPL-3.0-or-later
"""The downlink control channel, whose CRC is masked by its addressee's RNTI."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..code import BlockCode, Layout
from ..code.arrays import Bits, Soft
from ..code.scalars import as_integer
from ..decoder import Result
from .coding import CRC24C, check_coded_length, crc_columns, downlink_layout
from .decoders import kept_decoder

Rntis = Iterable[int] | Literal["any"]

#: The RNTI masks the last 16 of the 24 CRC bits.
UNMASKED_BITS = 8
UNMASKED = (1 << UNMASKED_BITS) - 1


class PdcchResult(Result):
    """A `Result` with each frame's `rnti`, which means something only where `crc_ok` holds."""

    __slots__ = ("rnti",)

    def __init__(self, result: Result, own_rnti: int) -> None:
        super().__init__(result.bits, result.status)
        self.rnti = _reversed16(result.syndrome >> UNMASKED_BITS) ^ np.uint16(own_rnti)


class Pdcch(BlockCode):
    """Downlink control information (TS 38.212 section 7.3).

    Args:
        a: payload bits, 1 to 140. Fewer than 12 are padded with zeros on the air.
        e: coded bits: 108 times the aggregation level.
        rnti: the 16-bit identifier that masks the CRC.
    """

    def __init__(self, a: int, e: int, rnti: int = 0) -> None:
        a, e = as_integer(a, "a"), as_integer(e, "e")
        self.rnti = as_integer(rnti, "rnti", 0, 0xFFFF)
        if not 1 <= a <= 140:
            raise ValueError(
                f"a={a} is not a DCI size: the interleaver of TS 38.212 section 5.3.1.1 holds 164 bits, "
                "24 of them the CRC; use 1 <= a <= 140"
            )
        padded = max(a, 12)
        check_coded_length(e, padded + 24, f"{padded} payload and 24 CRC bits")
        # Section 7.3.2: the CRC runs over 24 ones and then the payload.
        columns = crc_columns(CRC24C, 24 + padded)
        offset = int(np.bitwise_xor.reduce(columns[:24])) ^ int(_reversed16(self.rnti)) << UNMASKED_BITS
        layout = downlink_layout(columns[24:], offset, e, padding=padded - a)
        super().__init__(replace(layout, address_bits=0xFFFF << UNMASKED_BITS))

    def encode(self, bits: ArrayLike, *, rnti: ArrayLike | None = None) -> Bits:
        """Payloads (..., a) to coded bits (..., e). `rnti`, one or one a frame, replaces the code's own."""
        coded = super().encode(bits)
        if rnti is not None:
            change = as_rntis(rnti).reshape(np.shape(rnti) + (1,)) ^ self.rnti
            coded ^= self._mask_code.encode(change >> np.arange(15, -1, -1) & 1)
        return coded

    def decode(
        self, soft: ArrayLike, list_size: int = 8, *, rntis: Rntis | None = None, **options: Any
    ) -> PdcchResult:
        """Decodes candidates of shape (..., e), positive for 1. The options are `Decoder`'s.

        A candidate passes if it is addressed to one of `rntis`, by default the code's own. With
        `rntis="any"` only the 8 unmasked CRC bits are checked, and the other 16 give the RNTI.
        Otherwise, as with `Decoder`, a candidate fails if it is clearly meant for another RNTI.
        """
        decoder = kept_decoder(self, list_size, **options)
        if isinstance(rntis, str) and rntis == "any":
            if decoder.list_size > 32:
                raise ValueError(
                    f'rntis="any" checks only 8 CRC bits, so with list_size={decoder.list_size} '
                    "noise would often pass; use 32 or less, or name the RNTIs"
                )
            result = decoder.decode(soft, syndrome_mask=UNMASKED)
        elif rntis is None:
            result = decoder.decode(soft)
        else:
            masks = _reversed16(as_rntis(rntis) ^ self.rnti).astype(np.uint32)
            result = decoder.decode(soft, syndromes=masks << UNMASKED_BITS)
        return PdcchResult(result, self.rnti)

    @cached_property
    def _mask_code(self) -> BlockCode:
        """What the 16 masked bits alone add to a codeword."""
        at = self.layout
        return BlockCode(Layout(at.n, at.checks[UNMASKED_BITS:], at.sent, shortened=at.shortened))

    def __repr__(self) -> str:
        return f"nr.Pdcch({self.k}, {self.coded_length}, rnti={self.rnti:#06x})"


def as_rntis(rntis: object) -> np.ndarray:
    """One or more RNTIs, from any collection, as an array."""
    if isinstance(rntis, str | bytes):
        raise ValueError(f'rntis={rntis!r} is not understood; pass integers, or "any"')
    if isinstance(rntis, Iterable) and not isinstance(rntis, np.ndarray):
        rntis = list(rntis)
    values = np.ravel(np.asarray(rntis))
    whole = values.dtype.kind in "iu" or (values.dtype.kind == "f" and (values == np.rint(values)).all())
    if values.size == 0 or not whole or values.min() < 0 or values.max() > 0xFFFF:
        raise ValueError('rntis must be one or more integers from 0 to 0xFFFF, or "any"')
    return values.astype(np.uint16)


def mismatch(soft: Soft, codewords: Bits) -> Any:
    """The share of each frame's soft magnitude that contradicts its codeword."""
    weight = np.abs(np.nan_to_num(soft).astype(np.float64))
    return (weight * ((soft > 0) != codewords)).sum(axis=-1) / np.maximum(weight.sum(axis=-1), 1e-300)


def _reversed16(words: Any) -> Any:
    """An RNTI is sent from its top bit, and a syndrome counts from its bottom one."""
    value: Any = np.asarray(words).astype(np.uint32)
    for shift, mask in ((1, 0x5555), (2, 0x3333), (4, 0x0F0F), (8, 0x00FF)):
        value = (value & mask) << shift | (value >> shift) & mask
    return value.astype(np.uint16)
