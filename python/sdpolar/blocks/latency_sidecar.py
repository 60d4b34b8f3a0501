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
from ._parts.latency_model import CycleModel, Queue
from ._parts.latency_report import FRAME_COLUMNS, QUEUE_COLUMNS, CsvLog, Summary
from ._parts.parameters import as_amount
from ._parts.status import FRAME_STATUS, STATUS_ITEM, VERSION, well_formed
from ._parts.stream import CALLED_PRODUCE

REPORT = pmt.intern("report")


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
        self._model = CycleModel(
            self._refuse, processing_units=processing_units, clock_mhz=clock_mhz, pcms=pcms
        )
        bit_rate = 0 if bit_rate is None else as_amount(bit_rate, "bit_rate")
        self._deadline = 0 if deadline_us is None else as_amount(deadline_us, "deadline_us")
        if self._deadline and not bit_rate:
            raise ValueError("deadline_us belongs to the queue model, which needs bit_rate too")
        self._queue = Queue(bit_rate) if bit_rate else None
        self._columns = FRAME_COLUMNS | (QUEUE_COLUMNS if bit_rate else {})
        self._summary = Summary(list(self._columns))
        self._csv = None if csv_path is None or csv_path == "" else CsvLog(csv_path, self._columns)
        self._report_interval = as_amount(report_interval, "report_interval")
        self._last_report = -math.inf
        self._outlet: _glue.Outlet | None = None
        self.message_port_register_out(REPORT)
        self._inbox = _glue.gather_status(self.gateway, self.fault_log, self)

    def summary(self) -> dict[str, float]:
        """Counts, means and maxima over all frames so far. Any thread may call it."""
        return self._summary.as_dict()

    def start(self) -> bool:
        self._outlet = _glue.Outlet(self.gateway, 0) if self.detail().noutputs() else None
        if self._queue:
            self._queue.restart()
        self._inbox.start()
        return super().start()

    def stop(self) -> bool:
        self._inbox.drain()
        if self._csv:
            with self._writing():
                self._csv.begin()
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting() else 1] * ninputs

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        if input_items and input_items[0].size and not self._waiting():
            with self.surviving():
                self._process(input_items[0].reshape(-1))
            self.consume(0, len(input_items[0]))
        if self._outlet:
            self._outlet.flush(len(output_items[0]))
        return CALLED_PRODUCE

    def take_records(self, records: bytes) -> None:
        """The extension calls this with all that has come to the port "status"."""
        self._process(np.frombuffer(records, np.uint8))

    def _waiting(self) -> bool:
        return bool(self._outlet and self._outlet.waiting())

    def _process(self, data: np.ndarray) -> None:
        records = data.view(FRAME_STATUS)
        known = well_formed(records)
        if not known.all():
            cause = f"the input is not a decoder's status, version {VERSION}; it is skipped"
            self.note_fault("malformed", cause, int(np.count_nonzero(~known)))
            records = records[known]
        if not records.size:
            return
        parts = self._model.breakdown(records)
        cycles = parts.sum(axis=0)
        service = cycles / self._model.clock_mhz
        rows = [records["frame"], records["crc_ok"], records["passes"], cycles, *parts, service]
        table = np.array(rows + self._queue_rows(records, service), float)
        self._summary.add(table)
        if self._outlet:
            self._outlet.push(cycles.astype(np.float32))
        if self._csv:
            with self._writing():
                self._csv.add(table)
        if pmt.is_pair(self.message_subscribers(REPORT)):
            self._report(table)

    def _queue_rows(self, records: np.ndarray, service: np.ndarray) -> list[np.ndarray]:
        if not self._queue:
            return []
        waits, utilisation = self._queue.admit(records, service)
        latency = waits + service
        deadline = self._deadline or records["coded_length"] * self._queue.bit_time
        return [waits, latency, utilisation, latency > deadline]

    def _report(self, table: np.ndarray) -> None:
        now = time.monotonic()
        if now - self._last_report >= self._report_interval:
            self._last_report = now
            rows = np.ascontiguousarray(table.T[-1:] if self._report_interval else table.T)
            _glue.publish_rows(
                self.gateway, REPORT, list(self._columns), "".join(self._columns.values()), rows
            )

    def _refuse(self, reason: str) -> None:
        self.warn_once(reason, f"no such chip can be built, so these frames get NaN: {reason}")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._csv = None
            self.note_fault("csv", f"the CSV file gets no more rows: {error}")
