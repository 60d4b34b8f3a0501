# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU decoder."""

from typing import Any

import numpy as np
import pmt

from .. import _glue
from ._parts.packets import Packets
from ._parts.parameters import Code, as_pdu_format
from ._parts.pdu import IN, OUT, read_pdu
from ._parts.receiver import Decoding, Receiver

FAIL, STATUS, CRC_OK = pmt.intern("fail"), pmt.intern("status"), pmt.intern("crc_ok")


class pdu_decoder(Decoding):
    """Decodes the PDUs of soft values on port "in": positive means 1, at any scale.

    A packet goes to "out" if all its frames pass, else to "fail". It keeps its metadata, and gains
    `crc_ok`. The port "status" feeds `latency_sidecar`.

    Args:
        code: the sender's code.
        list_size, symbol_size, q, decoder_options: as for `Decoder`.
        packed: as for `pdu_encoder`.
        either_sign: accept inverted frames too, for the price of one CRC bit.
    """

    def __init__(
        self,
        code: Code,
        list_size: int = 4,
        symbol_size: int = 8,
        q: int | None = None,
        packed: bool | None = None,
        *,
        either_sign: bool = False,
        **decoder_options: Any,
    ) -> None:
        super().__init__("sdpolar_pdu_decoder")
        self.code, self.packed = as_pdu_format(code, packed)
        options = {"list_size": list_size, "symbol_size": symbol_size, "q": q, **decoder_options}
        self._receiver = Receiver(self, code, self.packed, either_sign, options)
        self._offset = 0
        for port in (OUT, FAIL, STATUS):
            self.message_port_register_out(port)
        self.listen(IN, self.handle_pdu)

    def handle_pdu(self, message: Any) -> None:
        with self.surviving():
            if pdu := read_pdu(self, message, np.float32, self._receiver.unit, self._receiver.max_items):
                self._decode(*pdu)

    def _decode(self, metadata: Any, soft: np.ndarray) -> None:
        payload, (passed,), records = self._receiver.decode(Packets.single(soft, self._offset))
        self._offset += soft.size
        if not records.size:
            return
        if self.has_subscribers(STATUS):
            self.message_port_pub(STATUS, pmt.cons(pmt.PMT_NIL, _glue.u8vector(records)))
        metadata = pmt.dict_add(metadata, CRC_OK, pmt.from_bool(bool(passed)))
        self.message_port_pub(OUT if passed else FAIL, pmt.cons(metadata, _glue.u8vector(payload.items)))
