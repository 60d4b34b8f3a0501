# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that models the paper's chip beside a decoder."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pmt

from .. import _glue
from .._support.files import FilePath
from ._parts.base import Block
from ._parts.latency_model import make_model
from ._parts.latency_report import FRAME_COLUMNS, LAST_COLUMNS, QUEUE_COLUMNS, CsvLog
from ._parts.parameters import as_amount
from ._parts.status import STATUS_ITEM
from ._parts.stream import CALLED_PRODUCE

REPORT = pmt.intern("report")
_ALL_COLUMNS = list(FRAME_COLUMNS | QUEUE_COLUMNS | LAST_COLUMNS)
_COUNTS = ("frames", "failures", "long_lists", "missed_deadlines")


class latency_sidecar(Block):
    """Says how long the paper's hardware decoder would have taken for each frame.

    Connect `decoder_fb`'s second output to its input, or `pdu_decoder`'s "status" port to its own. The
    optional output has a float for each frame, its cycles. The port "report" publishes dictionaries.

    Args:
        processing_units, clock_mhz, pcms: the chip, as for `Hardware`.
        bit_rate: the link's coded bits a second. With it, the queue in front of the chip is modelled.
        deadline_us: the most that a frame's wait and decoding may take. By default, its own air time.
        csv_path: a file that gets a row for each frame.
        report_interval: the least seconds between reports. 0 reports every frame.
    """

    def __init__(
        self,
        processing_units: int = 64,
        clock_mhz: float = 500.0,
        pcms: bool = True,
        *,
        bit_rate: float | None = None,
        deadline_us: float | None = None,
        csv_path: FilePath | None = None,
        report_interval: float = 0.0,
    ) -> None:
        super().__init__("sdpolar_latency_sidecar", [STATUS_ITEM], [np.float32])
        bit_rate = 0 if bit_rate is None else as_amount(bit_rate, "bit_rate")
        deadline_us = 0 if deadline_us is None else as_amount(deadline_us, "deadline_us")
        if deadline_us and not bit_rate:
            raise ValueError("deadline_us belongs to the queue model, which needs bit_rate too")
        chip = {"processing_units": processing_units, "clock_mhz": clock_mhz, "pcms": pcms}
        self._model = make_model(self.fault_log, bit_rate, deadline_us, **chip)
        self._columns = FRAME_COLUMNS | (QUEUE_COLUMNS if bit_rate else {}) | LAST_COLUMNS
        self._places = [_ALL_COLUMNS.index(name) for name in self._columns]
        self._csv = None if csv_path is None or csv_path == "" else CsvLog(csv_path, self._columns)
        self._report_interval = as_amount(report_interval, "report_interval")
        self._last_report = -math.inf
        self._outlet: _glue.Outlet | None = None
        self.message_port_register_out(REPORT)
        self._inbox = _glue.gather_status(self.gateway, self.fault_log, self)

    def summary(self) -> dict[str, float]:
        """Counts, means and maxima over all frames so far. Any thread may call it."""
        return {name: int(value) if name in _COUNTS else value for name, value in self._model.summary()}

    def start(self) -> bool:
        self._outlet = _glue.Outlet(self.gateway, 0) if self.detail().noutputs() else None
        self._model.restart()
        self._inbox.start()
        return super().start()

    def stop(self) -> bool:
        self._inbox.drain()
        if self._csv:
            with self._writing():
                self._csv.begin()
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting() else 1] * ninputs

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        if input_items and input_items[0].size and not self._waiting():
            with self.surviving():
                self.take_records(input_items[0])
            self.consume(0, len(input_items[0]))
        if self._outlet:
            self._outlet.flush(len(output_items[0]))
        return CALLED_PRODUCE

    def take_records(self, records: bytes | np.ndarray) -> None:
        """The extension calls this too, with all that has come to the port "status"."""
        rows = np.frombuffer(self._model.add(records)).reshape(-1, len(_ALL_COLUMNS))
        table = rows[:, self._places]
        if not table.size:
            return
        if self._outlet:
            self._outlet.push(table[:, _ALL_COLUMNS.index("cycles")].astype(np.float32))
        if self._csv:
            with self._writing():
                self._csv.add(table)
        if pmt.is_pair(self.message_subscribers(REPORT)):
            self._report(table)

    def _waiting(self) -> bool:
        return bool(self._outlet and self._outlet.waiting())

    def _report(self, table: np.ndarray) -> None:
        now = time.monotonic()
        if now - self._last_report >= self._report_interval:
            self._last_report = now
            rows = np.ascontiguousarray(table[-1:] if self._report_interval else table)
            _glue.publish_rows(
                self.gateway, REPORT, list(self._columns), "".join(self._columns.values()), rows
            )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._csv = None
            self.note_fault("csv", f"the CSV file gets no more rows: {error}")
