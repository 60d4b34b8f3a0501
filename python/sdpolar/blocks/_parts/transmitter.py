# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up the extension's transmitter, for the stream block and the PDU block alike."""

from ... import _glue
from ...code import FixedCode
from ...code.framing import framing_of
from .parameters import MAX_PACKET_BITS, Code


def make_transmitter(log: _glue.FaultLog, code: Code, packed: bool) -> _glue.Transmitter:
    """Payload items, which are bytes if `packed` and else bits, to coded bits."""

    def find(k: int) -> _glue.FrameEncoder:
        frame = code if isinstance(code, FixedCode) else code.for_payload(k // 8)
        return _glue.FrameEncoder(framing_of(frame), frame.segment._encoder)

    item_bits = 8 if packed else 1
    if isinstance(code, FixedCode):
        most = max(1, MAX_PACKET_BITS // code.coded_length) * code.k // item_bits
        return _glue.Transmitter(log, _glue.LengthRule(1, most, 0), code.k, packed, find)
    unit = 8 // item_bits
    return _glue.Transmitter(log, _glue.LengthRule(unit, code.max_payload * unit, 0), 0, packed, find)
