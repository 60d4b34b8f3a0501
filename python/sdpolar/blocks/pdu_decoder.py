# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU decoder."""

from typing import Any

import pmt

from .. import _glue
from ..code.scalars import as_integer
from ._parts.parameters import Code, as_pdu_format
from ._parts.pdu import PduBlock
from ._parts.receiver import Decoding, Receiver


class pdu_decoder(PduBlock, Decoding):
    """Decodes the PDUs of soft values on port "in": positive means 1, at any scale.

    A packet goes to "out" if all its frames pass, else to "fail". It keeps its metadata, and gains
    `crc_ok`. The port "status" feeds `latency_sidecar`.

    Args:
        code: the sender's code.
        list_size, symbol_size, q, decoder_options: as for `Decoder`.
        packed: as for `pdu_encoder`.
        either_sign: accept inverted frames too, for the price of one CRC bit.
        max_backlog: beyond this many waiting PDUs, drop the oldest. 0 or `None` drops nothing.
        max_delay: the most seconds for a packet. Lists over 32 are then adaptive, and get only the time that
            is left over. `None` never looks at the clock.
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
        max_backlog: int | None = None,
        max_delay: float | None = None,
        **decoder_options: Any,
    ) -> None:
        super().__init__("sdpolar_pdu_decoder")
        self.code, self.packed = as_pdu_format(code, packed)
        options = {"list_size": list_size, "symbol_size": symbol_size, "q": q, **decoder_options}
        self._receiver = Receiver(self.fault_log, code, self.packed, either_sign, max_delay, options)
        most = 0 if max_backlog is None else as_integer(max_backlog, "max_backlog", 0, 1 << 31)
        for port in ("out", "fail", "status"):
            self.message_port_register_out(pmt.intern(port))
        self._inbox = _glue.decode_pdus(self.gateway, self._receiver.native, most)

    def dropped_count(self) -> int:
        """How many PDUs `max_backlog` has dropped."""
        return self._inbox.dropped_count()

    def stop(self) -> bool:
        self._receiver.native.stop()
        return super().stop()
