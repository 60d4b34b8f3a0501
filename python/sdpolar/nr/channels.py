# SPDX-License-Identifier: GPL-3.0-or-later
"""The three polar-coded channels. Each is a `FixedCode`, so blocks and the simulator take it as it is."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..code import BlockCode, Crc, FixedCode, Layout, SegmentedCode
from ..code.arrays import Bits, Soft, as_soft
from ..code.scalars import as_integer
from ..decoder import Decoder, Result
from .coding import MAX_CODED_LENGTH, downlink_layout, uplink_layout
from .mib import Mib

Rntis = Iterable[int] | Literal["any"]

CRC24C, CRC11, CRC6 = (Crc.named(name) for name in ("crc24c", "crc11", "crc6"))

#: The RNTI masks the last 16 of the 24 CRC bits.
UNMASKED_BITS = 8
UNMASKED = (1 << UNMASKED_BITS) - 1
#: Where two codewords differ, the share of the evidence that a rival needs. Noise can give it just over half.
RIVAL_SHARE = 0.6


class Pbch(BlockCode):
    """The broadcast channel (TS 38.212 sections 7.1.3 to 7.1.5): 32 bits to 864.

    The 32 bits are the interleaved, scrambled payload. `Mib` turns them into fields and back.
    """

    def __init__(self) -> None:
        super().__init__(downlink_layout(_crc_columns(CRC24C, 32), 0, 864))

    def decode(self, soft: ArrayLike, list_size: int = 8, **options: Any) -> Result:
        """Decodes soft values of shape (..., 864), positive for 1. The options are `Decoder`'s."""
        return _decoder(self, list_size, **options).decode(soft)

    def decode_mib(self, soft: ArrayLike, cell_id: int, l_max: int = 8, list_size: int = 8) -> Mib | None:
        """The MIB in one frame's 864 soft values, or `None` if the CRC fails. See `Mib.from_bits`."""
        if np.shape(soft) != (self.coded_length,):
            raise ValueError(f"decode_mib takes one frame of 864 soft values, not shape {np.shape(soft)}")
        result = self.decode(soft, list_size)
        return Mib.from_bits(result.bits, cell_id, l_max) if result.crc_ok else None

    def __repr__(self) -> str:
        return "nr.Pbch()"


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
        _check_coded_length(e, padded + 24, f"{padded} payload and 24 CRC bits")
        # Section 7.3.2: the CRC runs over 24 ones and then the payload.
        columns = _crc_columns(CRC24C, 24 + padded)
        offset = int(np.bitwise_xor.reduce(columns[:24])) ^ int(_reversed16(self.rnti)) << UNMASKED_BITS
        super().__init__(downlink_layout(columns[24:], offset, e, padding=padded - a))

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
        Unlike a plain `Decoder`, this also fails a candidate that is clearly meant for another RNTI.
        """
        decoder = _decoder(self, list_size, **options)
        values = as_soft(soft, self.coded_length)
        if isinstance(rntis, str) and rntis == "any":
            return PdcchResult(decoder.decode(values, syndrome_mask=UNMASKED), self.rnti)
        if rntis is None:
            result = decoder.decode(values)
        else:
            masks = _reversed16(as_rntis(rntis) ^ self.rnti).astype(np.uint32)
            result = decoder.decode(values, syndromes=masks << UNMASKED_BITS)
        found = PdcchResult(result, self.rnti)
        self._fail_misaddressed(decoder, values, found)
        return found

    def _fail_misaddressed(self, decoder: Decoder, soft: Soft, found: PdcchResult) -> None:
        """Fails each candidate that fits another RNTI far better than the one that it passed for.

        The masked bits are decoded last, so behind a true message the list holds its copies for other
        RNTIs. Only a candidate that passed below rank 0 can be one, so few need this second look.
        """
        doubtful = np.asarray(found.crc_ok & (found.rank > 0))
        if not doubtful.any():
            return
        frames = soft[doubtful]
        rival = PdcchResult(decoder.decode(frames, syndrome_mask=UNMASKED), self.rnti)
        ours = self.encode(found.bits[doubtful], rnti=found.rnti[doubtful])
        differing = np.where(ours != self.encode(rival.bits, rnti=rival.rnti), frames, 0)
        found.status["crc_ok"][doubtful, 0] = mismatch(differing, ours) <= RIVAL_SHARE

    @cached_property
    def _mask_code(self) -> BlockCode:
        """What the 16 masked bits alone add to a codeword."""
        at = self.layout
        return BlockCode(Layout(at.n, at.checks[UNMASKED_BITS:], at.sent, shortened=at.shortened))

    def __repr__(self) -> str:
        return f"nr.Pdcch({self.k}, {self.coded_length}, rnti={self.rnti:#06x})"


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
        _check_coded_length(e, each + crc.width + parity_count, content, count)
        layout = uplink_layout(_crc_columns(crc, each), crc.width, e // count, parity_count)
        super().__init__(BlockCode(layout), count, a, e)
        self.n = layout.n

    def decode(self, soft: ArrayLike, list_size: int = 8, **options: Any) -> Result:
        """Decodes soft values of shape (..., e), positive for 1. The options are `Decoder`'s."""
        return _decoder(self, list_size, **options).decode(soft)

    def __repr__(self) -> str:
        return f"nr.Uci({self.k}, {self.coded_length})"


def as_rntis(rntis: object) -> np.ndarray:
    """One or more RNTIs, from any collection, as an array."""
    if isinstance(rntis, str | bytes):
        raise ValueError(f'rntis={rntis!r} is not understood; pass integers, or "any"')
    if isinstance(rntis, Iterable) and not isinstance(rntis, np.ndarray):
        rntis = list(rntis)
    values = np.ravel(np.asarray(rntis))
    if values.size == 0 or values.dtype.kind not in "iu" or values.min() < 0 or values.max() > 0xFFFF:
        raise ValueError('rntis must be one or more integers from 0 to 0xFFFF, or "any"')
    return values.astype(np.uint16)


def mismatch(soft: Soft, codewords: Bits) -> Any:
    """The share of each frame's soft magnitude that contradicts its codeword."""
    weight = np.abs(np.nan_to_num(soft).astype(np.float64))
    return (weight * ((soft > 0) != codewords)).sum(axis=-1) / np.maximum(weight.sum(axis=-1), 1e-300)


def _check_coded_length(e: int, needed: int, content: str, segments: int = 1) -> None:
    where = " in each of two segments" if segments == 2 else ""
    if e // segments < needed:
        raise ValueError(
            f"e={e} cannot hold {content}{where}, as TS 38.212 section 5.3.1 requires; "
            f"use e >= {needed * segments}"
        )
    if e // segments > MAX_CODED_LENGTH:
        raise ValueError(
            f"e={e} is above the {MAX_CODED_LENGTH} coded bits{where} of TS 38.212 section 5.4.1.3; "
            f"use e <= {MAX_CODED_LENGTH * segments}"
        )


def _crc_columns(crc: Crc, length: int) -> list[int]:
    """Every CRC of the standard starts from a zero register, so it is linear."""
    return [int(column) for column in crc.affine(length, initial=0)[0]]


def _reversed16(words: Any) -> Any:
    """An RNTI is sent from its top bit, and a syndrome counts from its bottom one."""
    value: Any = np.asarray(words).astype(np.uint32)
    for shift, mask in ((1, 0x5555), (2, 0x3333), (4, 0x0F0F), (8, 0x00FF)):
        value = (value & mask) << shift | (value >> shift) & mask
    return value.astype(np.uint16)


@lru_cache(maxsize=128, typed=True)
def _decoder(code: FixedCode, list_size: int, **options: Any) -> Decoder:
    return Decoder(code, list_size, **options)
