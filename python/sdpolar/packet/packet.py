# SPDX-License-Identifier: GPL-3.0-or-later
"""The code of the packets of one size: scrambled segments, interleaved, between two runs of padding."""

import hashlib
from functools import cached_property
from typing import Any

from .. import _core
from ..code import BlockCode, SegmentedCode
from ..code.fixed import layout_of
from .sizes import Sizes


class Packet(SegmentedCode):
    """What `PacketCode.for_payload` returns. Its tables are in a cache, so it is cheap to make."""

    def __init__(self, sizes: Sizes, interleave: bool) -> None:
        self.sizes = sizes
        self.interleave = interleave
        self.k = 8 * sizes.payload_bytes
        self.coded_length = sizes.coded_bits
        self.segment_count = sizes.segments

    @property
    def version(self) -> int:
        return self.sizes.version

    @cached_property
    def segment(self) -> BlockCode:  # type: ignore[override]
        return BlockCode(layout_of(self._segment_source.code()))

    @cached_property
    def fingerprint(self) -> str:
        text = f"packet {self.k} {self.coded_length} {self.segment_count} {self.segment.fingerprint}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @property
    def _native_sizes(self) -> _core.PacketSizes:
        return _core.PacketSizes(*self.sizes[:6], self.version, self.interleave)

    @property
    def _segment_source(self) -> _core.SegmentSpec:
        return self._native_sizes.segment()

    @cached_property
    def _encoder(self) -> _core.Encoder:  # type: ignore[override]
        return _core.Encoder(self._segment_source)

    @cached_property
    def _framing(self) -> _core.Framing:
        return self._native_sizes.frame()

    def __reduce__(self) -> tuple[Any, ...]:
        return Packet, (self.sizes, self.interleave)

    def __repr__(self) -> str:
        more = f", version {self.version}" * (self.version > 1)
        return f"Packet({self.sizes.payload_bytes} bytes in {self.coded_length} bits{more})"
