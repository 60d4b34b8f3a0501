# SPDX-License-Identifier: GPL-3.0-or-later
"""What the sidecar keeps of its figures: a summary and a CSV file."""

import math
import os
import threading

import numpy as np

from ..._support.files import FilePath, atomic_write, check_writable

#: Report keys and CSV columns, each with its kind: boolean, integer or float.
FRAME_COLUMNS = {
    "frame": "i",
    "crc_ok": "b",
    "passes": "i",
    "cycles": "i",
    "b_trans": "i",
    "s_combs": "i",
    "pruning": "i",
    "microseconds": "f",
}
QUEUE_COLUMNS = {"wait_us": "f", "latency_us": "f", "utilisation": "f", "missed_deadline": "b"}

_AVERAGED = ("cycles", "b_trans", "s_combs", "pruning", "microseconds", "wait_us", "latency_us")
_PEAKED = ("cycles", "microseconds", "wait_us", "latency_us")


class Summary:
    """Totals over tables with a row for each of `names` and a column for each frame."""

    def __init__(self, names: list[str]) -> None:
        self._names = names
        self._lock = threading.Lock()
        self._frames = 0
        self._sums, self._counts = np.zeros(len(names)), np.zeros(len(names))
        self._peaks, self._last = np.full(len(names), np.nan), np.full(len(names), np.nan)

    def add(self, table: np.ndarray) -> None:
        known = ~np.isnan(table)
        sums, peaks = np.where(known, table, 0).sum(axis=1), np.fmax.reduce(table, axis=1)
        with self._lock:
            self._frames += table.shape[1]
            self._sums += sums
            self._counts += known.sum(axis=1)
            self._peaks, self._last = np.fmax(self._peaks, peaks), table[:, -1].copy()

    def as_dict(self) -> dict[str, float]:
        with self._lock:
            frames = self._frames
            sums, counts, peaks, last = (
                dict(zip(self._names, values.tolist(), strict=True))
                for values in (self._sums, self._counts, self._peaks, self._last)
            )
        summary: dict[str, float] = {"frames": frames, "failures": frames - int(sums["crc_ok"])}
        for name in _AVERAGED:
            if name in sums:
                summary[f"mean_{name}"] = sums[name] / counts[name] if counts[name] else math.nan
        summary |= {f"max_{name}": peaks[name] for name in _PEAKED if name in peaks}
        if "utilisation" in last:
            summary |= {"utilisation": last["utilisation"], "missed_deadlines": int(sums["missed_deadline"])}
        return summary


class CsvLog:
    """A file that grows by whole lines, so that it can be read while the flowgraph runs.

    An older file stays until the first row, or the end of the run, replaces it.
    """

    def __init__(self, path: FilePath, columns: dict[str, str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"csv_path must be a file name, not {path!r}")
        self.path = os.path.abspath(path)
        try:
            check_writable(path)
        except OSError as error:
            raise ValueError(f"csv_path: {error}") from None
        self._header = ",".join(columns) + "\n"
        self._line = ",".join("%.12g" if kind == "f" else "%.0f" for kind in columns.values()) + "\n"

    def begin(self) -> None:
        """Replaces the file by one with just the header, the first time that it is called."""
        if self._header:
            with atomic_write(self.path) as file:
                file.write(self._header)
            self._header = ""

    def add(self, table: np.ndarray) -> None:
        self.begin()
        lines = self._line * table.shape[1] % tuple(table.T.ravel().tolist())
        with open(self.path, "a", encoding="ascii", newline="") as file:
            file.write(lines)
