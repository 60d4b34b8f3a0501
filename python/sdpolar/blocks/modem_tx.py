# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem's transmitter."""

from collections.abc import Sequence

import numpy as np

from .. import _glue
from ..code.scalars import as_integer
from ..modem import BurstModem
from ._parts.parameters import as_modem
from ._parts.pdu import PduBlock


class modem_tx(PduBlock):
    """Sends each PDU of 1 to 65,535 bytes on port "in" as one burst, and nothing between bursts.

    A burst has the tags `tx_sob` and `tx_eob` at its ends. Its first sample also has its length, and the
    PDU's metadata, such as `tx_time`.

    Args:
        modem: a `BurstModem`.
        gap: zeros that end each burst, for a later filter or a radio that would hold back its last samples.
        len_tag_key: the key of the length tags, or "" for none.
        max_backlog: beyond this many waiting PDUs, drop the oldest. 0 or `None` drops nothing.
    """

    def __init__(
        self,
        modem: BurstModem,
        *,
        gap: int = 0,
        len_tag_key: str = "packet_len",
        max_backlog: int | None = None,
    ) -> None:
        super().__init__("sdpolar_modem_tx", outputs=[np.complex64], required=(0, 1))
        self.modem = as_modem(modem)
        if not isinstance(len_tag_key, str):
            raise TypeError(f'len_tag_key must be a string, or "" for no length tags, not {len_tag_key!r}')
        if len_tag_key in ("tx_sob", "tx_eob", "tx_time"):
            raise ValueError(f"len_tag_key={len_tag_key!r} is a tag with another meaning; use 'packet_len'")
        most = 0 if max_backlog is None else as_integer(max_backlog, "max_backlog", 0, 1 << 31)
        gap = as_integer(gap, "gap", 0, 1 << 30)
        self._inbox: _glue.ModemTx = _glue.ModemTx(
            self.gateway, self.fault_log, modem._native, gap, len_tag_key, most
        )
        self._inbox.listen()
        if modem.preamble_scale < modem.advised_preamble_scale:
            self.warn_once(
                "short_preamble",
                f"with {modem.modulation} at rate {modem.fraction}, a weak signal loses the header before "
                f"the payload; set preamble_scale={modem.advised_preamble_scale} at both ends",
            )

    def frame_count(self) -> int:
        """How many bursts have been begun."""
        return self._inbox.begun()

    def backlog(self) -> int:
        """How many PDUs have come in, and not yet gone out whole."""
        return super().backlog() + self._inbox.queued()

    def dropped_count(self) -> int:
        """How many PDUs `max_backlog` has dropped."""
        return self._inbox.dropped_count()

    def start(self) -> bool:
        self._inbox.rewind()
        return super().start()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return []

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        return self._inbox.work(output_items[0])
