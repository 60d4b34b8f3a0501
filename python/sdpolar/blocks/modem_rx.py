# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem's receiver."""

from collections.abc import Sequence

import numpy as np
import pmt

from .. import _glue
from ..modem import BurstModem
from ..modem.receiver import as_pace
from ._parts.base import Block
from ._parts.parameters import as_amount, as_modem
from ._parts.stream import CALLED_PRODUCE


class modem_rx(Block):
    """Finds bursts in a stream of complex samples, and publishes each packet as a PDU.

    A packet goes to "out" if it passes its CRC, else to "fail". Its metadata has `crc_ok`, `snr_db`,
    `frequency`, `start`, `modulation` and `rate`, and `rx_time` if the stream has such tags. The port
    "status" feeds `latency_sidecar`. The optional output has each burst's corrected data symbols.

    Args:
        modem: a `BurstModem`.
        sample_rate: of the input, to work out `rx_time`. By default it comes from `rx_rate` tags.
        max_delay, threads: as for `BurstModem.receiver`.
    """

    def __init__(
        self,
        modem: BurstModem,
        *,
        sample_rate: float | None = None,
        max_delay: float | None = None,
        threads: int = 1,
    ) -> None:
        super().__init__("sdpolar_modem_rx", [np.complex64], [np.complex64], required=(1, 0))
        self.modem = as_modem(modem)
        rate = 0.0 if sample_rate is None else as_amount(sample_rate, "sample_rate")
        for port in ("out", "fail", "status"):
            self.message_port_register_out(pmt.intern(port))
        self._native = _glue.ModemRx(
            self.gateway, self.fault_log, modem._native, rate, *as_pace(max_delay, threads)
        )

    def frame_count(self) -> int:
        """How many bursts have been heard, failed ones included."""
        return self._native.bursts

    def failure_count(self) -> int:
        """How many of them have failed. A burst whose header was lost is not counted."""
        return self._native.failures

    def cut_short_count(self) -> int:
        """How many of those had longer lists left untried, because of `max_delay`."""
        return self._native.cut_short

    def frame_error_rate(self) -> float:
        """The share of the bursts heard that failed; 0 before the first."""
        return self.failure_count() / max(1, self.frame_count())

    def dropped_count(self) -> int:
        """How many bursts were coming in, or being decoded, when the flowgraph was stopped or locked."""
        return self._native.dropped

    def snr_db(self) -> float:
        """The last burst's Es/N0; NaN before the first."""
        return self._native.snr_db

    def frequency(self) -> float:
        """The last burst's frequency offset, in symbol rates; NaN before the first."""
        return self._native.frequency

    def start(self) -> bool:
        self._native.start()
        return super().start()

    def stop(self) -> bool:
        self._native.stop()
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._native.needs()]

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        self._native.work(input_items[0], len(output_items[0]) if output_items else 0)
        return CALLED_PRODUCE
