# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up the extension's transmitter, for the stream block and the PDU block alike."""

from ... import _core, _glue
from ...code import FixedCode
from ...code.framing import framing_of
from .parameters import MAX_PACKET_BITS, Code


def make_transmitter(log: _glue.FaultLog, code: Code, packed: bool) -> _glue.Transmitter:
    """Payload items, which are bytes if `packed` and else bits, to coded bits."""
    if not isinstance(code, FixedCode):
        return _glue.Transmitter(log, packed, code._native)
    frames = _core.FrameEncoder(framing_of(code), _core.Encoder(code._segment_source))
    most_bits = max(1, MAX_PACKET_BITS // code.coded_length) * code.k
    return _glue.Transmitter(log, packed, frames, most_bits // (8 if packed else 1))
