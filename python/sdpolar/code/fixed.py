# SPDX-License-Identifier: GPL-3.0-or-later
"""What every code of a fixed size offers, and the two ways to make one."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .arrays import Bits, Soft, as_bits

Positions = Sequence[int] | NDArray[np.integer]


class FixedCode(ABC):
    """`k` payload bits to `coded_length` bits on the air, as `segment_count` codewords of `segment`.

    `Decoder`, the blocks and the simulator need no more of a code than this.
    """

    k: int
    coded_length: int
    segment_count: int

    @property
    @abstractmethod
    def segment(self) -> "BlockCode":
        """The polar code of each segment."""

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """Sixteen hex digits that differ between codes whose bits on the air differ."""

    @abstractmethod
    def encode(self, bits: ArrayLike) -> Bits:
        """Payload bits, shape (..., k), to coded bits, shape (..., coded_length)."""

    @abstractmethod
    def split_soft(self, soft: Soft) -> Soft:
        """Soft frames to the frames of their segments, which follow each other in memory."""

    @abstractmethod
    def join_payload(self, bits: Bits) -> Bits:
        """The segments' payloads, shaped as `split_soft` gave them, to shape (..., k)."""

    @property
    def rate(self) -> float:
        """Payload bits for each bit on the air."""
        return self.k / self.coded_length

    @property
    def _segment_source(self) -> _core.Code | _core.SegmentSpec:
        """What the extension makes the segment's coders from."""
        return self.segment.native

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FixedCode) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each bit goes. The fields are those of `gr::sdpolar::code`, in gnuradio/sdpolar/code.h."""

    n: int
    payload: Positions
    sent: Positions
    systematic: bool = False
    checks: Positions = ()
    check_columns: Positions = ()
    check_offset: int = 0
    parity_bits: Mapping[int, Positions] = field(default_factory=dict)
    shortened: Positions = ()
    scrambling: Positions = ()
    address_bits: int = 0
    precoder: Positions = ()

    @cached_property
    def dependent_bits(self) -> Mapping[int, Positions]:
        """For each parity-check or precoded bit, the earlier bits whose XOR it is."""
        precoder = np.asarray(self.precoder, np.uint8)
        unfrozen = np.intersect1d(np.flatnonzero(precoder), np.r_[self.payload, self.checks]).astype(int)
        bits = dict(self.parity_bits)
        for position in _precoded_positions(self).tolist():
            earlier = unfrozen[unfrozen < position // 8 * 8]
            shared = np.unpackbits(precoder[earlier, None] & precoder[position], axis=1)
            bits[position] = earlier[shared.sum(axis=1) % 2 == 1]
        return bits


class BlockCode(FixedCode):
    """One polar codeword of mother length `n`, with any CRC, rate matching and scrambling."""

    segment_count = 1

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.native = _native(layout)
        self.n = layout.n
        self.k = len(layout.payload)
        self.coded_length = len(layout.sent)
        self.crc_width = len(layout.checks)

    @property
    def segment(self) -> "BlockCode":
        return self

    @cached_property
    def frozen(self) -> NDArray[np.int64]:
        """The sorted positions of u that carry no payload, CRC, parity-check or precoded bit."""
        mask = np.ones(self.n, bool)
        at = self.layout
        for used in (at.payload, at.checks, list(at.parity_bits), np.flatnonzero(at.precoder)):
            mask[np.asarray(used, np.intp)] = False
        positions = np.flatnonzero(mask).astype(np.int64)
        positions.flags.writeable = False
        return positions

    @cached_property
    def fingerprint(self) -> str:
        at = self.layout
        parity = [[position, *sorted(at.parity_bits[position])] for position in sorted(at.parity_bits)]
        return _digest(
            [at.n, at.systematic, at.check_offset],
            *(at.payload, at.checks, at.check_columns, at.sent, np.flatnonzero(at.scrambling)),
            *parity,
            *[at.precoder] * (len(at.precoder) > 0),
        )

    def encode(self, bits: ArrayLike) -> Bits:
        payload = as_bits(bits, self.k)
        coded = np.empty(payload.shape[:-1] + (self.coded_length,), np.uint8)
        self._framing.encode(self._encoder, payload, coded)
        return coded

    def split_soft(self, soft: Soft) -> Soft:
        return soft

    def join_payload(self, bits: Bits) -> Bits:
        return bits

    @cached_property
    def _encoder(self) -> _core.Encoder:
        return _core.Encoder(self.native)

    @cached_property
    def _framing(self) -> _core.Framing:
        return _core.segment_framing(frame_shape(self), np.empty(0, np.uint32))

    def __getstate__(self) -> dict[str, Any]:
        return _without_native(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.native = _native(self.layout)


class SegmentedCode(FixedCode):
    """A payload spread over `count` codewords of one code.

    Zeros go before the payload to fill the segments, and after the codewords to fill `coded_length`.
    Bit i on the air is bit `order[i]` of the codewords laid end to end; `None` leaves them in order.
    """

    def __init__(
        self, segment: BlockCode, count: int, k: int, coded_length: int, order: Positions | None = None
    ) -> None:
        self._used = count * segment.coded_length
        if not 0 < k <= count * segment.k or coded_length < self._used:
            raise ValueError(
                f"{count} segments carry up to {count * segment.k} bits in {self._used} or more, "
                f"not {k} in {coded_length}"
            )
        self._segment = segment
        self.segment_count = count
        self.k = k
        self.coded_length = coded_length
        self._filler = count * segment.k - k
        self._order = None if order is None else np.asarray(order, np.int32)
        if self._order is not None and not np.array_equal(np.sort(self._order), np.arange(self._used)):
            raise ValueError(f"order must be a permutation of the {self._used} codeword bits")

    @property
    def segment(self) -> BlockCode:
        return self._segment

    @cached_property
    def fingerprint(self) -> str:
        padded = self._filler > 0 or self.coded_length > self._used
        if self.segment_count == 1 and not padded and self._order is None:
            return self.segment.fingerprint
        sizes = [self.segment_count, self.k, self.coded_length]
        inner = list(bytes.fromhex(self.segment.fingerprint))
        return _digest(sizes, inner, () if self._order is None else self._order)

    def encode(self, bits: ArrayLike) -> Bits:
        payload = as_bits(bits, self.k)
        coded = np.empty(payload.shape[:-1] + (self.coded_length,), np.uint8)
        self._framing.encode(self._encoder, payload, coded)
        return coded

    def split_soft(self, soft: Soft) -> Soft:
        # The framing moves 32-bit items without reading them, so it can move their indices.
        places = np.empty((self.segment_count, self.segment.coded_length), np.uint32)
        self._framing.split(np.arange(self.coded_length, dtype=np.uint32), places)
        return soft.take(places, axis=-1)

    def join_payload(self, bits: Bits) -> Bits:
        payload = np.empty(bits.shape[:-2] + (self.k,), np.uint8)
        self._framing.join(np.ascontiguousarray(bits, np.uint8), payload)
        return payload

    @property
    def _encoder(self) -> _core.Encoder:
        return self.segment._encoder

    @cached_property
    def _framing(self) -> _core.Framing:
        order = np.array(() if self._order is None else self._order, np.uint32)
        return _core.segment_framing(frame_shape(self), order)

    def __getstate__(self) -> dict[str, Any]:
        return _without_native(self)


def frame_shape(code: FixedCode) -> _core.FrameShape:
    segment = code.segment
    return _core.FrameShape(code.k, code.coded_length, code.segment_count, segment.k, segment.coded_length)


def count_frozen_symbols(code: BlockCode, symbol_size: int) -> int:
    """The symbols of a codeword whose bits are all frozen: the paper's chip skips them."""
    return code.n // symbol_size - code.native.decided_symbols(symbol_size)


def layout_of(made: _core.Code) -> Layout:
    """The layout of a code that one of the extension's rules made."""
    fields = made.fields()
    for name, value in fields.items():
        if isinstance(value, bytes):
            fields[name] = np.frombuffer(value, np.uint8 if name == "precoder" else np.uint32).copy()
    return Layout(**fields)


def _native(layout: Layout) -> _core.Code:
    def words(values: Positions) -> NDArray[np.uint32]:
        return np.ascontiguousarray(values).astype(np.uint32)

    return _core.Code(
        n=layout.n,
        payload=words(layout.payload),
        systematic=bool(layout.systematic),
        checks=words(layout.checks),
        check_columns=words(layout.check_columns),
        check_offset=layout.check_offset,
        parity_bits=[(int(position), words(sources)) for position, sources in layout.parity_bits.items()],
        sent=words(layout.sent),
        shortened=words(layout.shortened),
        scrambling=np.ascontiguousarray(layout.scrambling).astype(np.uint8),
        address_bits=layout.address_bits,
        precoder=np.ascontiguousarray(layout.precoder).astype(np.uint8),
    )


def _precoded_positions(layout: Layout) -> NDArray[np.intp]:
    return np.setdiff1d(np.flatnonzero(layout.precoder), np.r_[layout.payload, layout.checks])


def _without_native(code: FixedCode) -> dict[str, Any]:
    return {
        name: value for name, value in vars(code).items() if name not in ("native", "_encoder", "_framing")
    }


def _digest(*lists: Positions) -> str:
    """Stored files hold these digests, so the byte layout below can never change."""
    digest = hashlib.sha256()
    for values in lists:
        digest.update(len(values).to_bytes(4, "little") + np.asarray(values).astype("<u4").tobytes())
    return digest.hexdigest()[:16]
