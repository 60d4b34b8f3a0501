# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU encoder."""

from typing import Any

import numpy as np
import pmt

from .. import _glue
from ._parts.base import Block
from ._parts.packets import Packets
from ._parts.parameters import Code, as_pdu_format
from ._parts.pdu import IN, OUT, read_pdu
from ._parts.transmitter import Transmitter


class pdu_encoder(Block):
    """Encodes the PDUs on port "in" to PDUs of coded bits, one to a byte, on "out". Metadata is kept.

    Args:
        code: a `PacketCode`, or a fixed code: then a PDU becomes as many codewords as it needs, and
            zeros fill the last.
        packed: the payload is bytes, MSB first, not one bit to a byte. `None` means bytes, unless the
            code's k is no multiple of 8.
    """

    def __init__(self, code: Code, packed: bool | None = None) -> None:
        super().__init__("sdpolar_pdu_encoder")
        self.code, self.packed = as_pdu_format(code, packed)
        self._transmitter = Transmitter(self, code, self.packed)
        self.message_port_register_out(OUT)
        self.listen(IN, self.handle_pdu)

    def frame_count(self) -> int:
        """How many frames have been encoded."""
        return self._transmitter.frame_count

    def handle_pdu(self, message: Any) -> None:
        transmitter = self._transmitter
        with self.surviving():
            if pdu := read_pdu(self, message, np.uint8, transmitter.unit, transmitter.max_items):
                metadata, items = pdu
                coded = transmitter.encode(Packets.single(items)).items
                self.message_port_pub(OUT, pmt.cons(metadata, _glue.u8vector(coded)))
