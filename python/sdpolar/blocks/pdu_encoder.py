# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU encoder."""

import pmt

from .. import _glue
from ._parts.parameters import Code, as_pdu_format
from ._parts.pdu import PduBlock
from ._parts.transmitter import make_transmitter


class pdu_encoder(PduBlock):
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
        self._transmitter = make_transmitter(self.fault_log, code, self.packed)
        self.message_port_register_out(pmt.intern("out"))
        self._inbox = _glue.encode_pdus(self.gateway, self._transmitter)

    def frame_count(self) -> int:
        """How many frames have been encoded."""
        return self._transmitter.frame_count()
