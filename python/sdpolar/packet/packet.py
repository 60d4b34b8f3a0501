# SPDX-License-Identifier: GPL-3.0-or-later
"""The code of the packets of one size: scrambled segments, interleaved, between two runs of padding."""

import hashlib
from functools import cached_property

from .. import _core
from ..code import BlockCode, SegmentedCode
from ..code.fixed import frame_shape
from .segment import segment_code, tuned_segment_code
from .sizes import Sizes


class Packet(SegmentedCode):
    """What `PacketCode.for_payload` returns. It holds no tables of its own, so it is cheap to make."""

    def __init__(self, sizes: Sizes, interleave: bool) -> None:
        self.sizes = sizes
        self.interleave = interleave
        self.k = 8 * sizes.payload_bytes
        self.coded_length = sizes.coded_bits
        self.segment_count = sizes.segments

    @property
    def version(self) -> int:
        return self.sizes.version

    @property
    def segment(self) -> BlockCode:
        sizes = self.sizes
        shape = sizes.segment_bytes, sizes.crc_bytes, sizes.segment_bits, self.interleave
        return segment_code(*shape) if sizes.version == 1 else tuned_segment_code(*shape)

    @cached_property
    def fingerprint(self) -> str:
        text = f"packet {self.k} {self.coded_length} {self.segment_count} {self.segment.fingerprint}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @cached_property
    def _framing(self) -> _core.Framing:
        return _core.packet_framing(frame_shape(self), self.interleave)

    def __repr__(self) -> str:
        more = f", version {self.version}" * (self.version > 1)
        return f"Packet({self.sizes.payload_bytes} bytes in {self.coded_length} bits{more})"
