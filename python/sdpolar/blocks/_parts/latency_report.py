# SPDX-License-Identifier: GPL-3.0-or-later
"""The sidecar's figures for each frame, and their CSV file."""

import os

import numpy as np

from ..._support.files import FilePath, atomic_write, check_writable

#: Report keys and CSV columns, as in `gr::sdpolar::latency_row`. Each is boolean, integer or float.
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
LAST_COLUMNS = {"long_list": "b"}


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
        lines = self._line * len(table) % tuple(table.ravel().tolist())
        with open(self.path, "a", encoding="ascii", newline="") as file:
            file.write(lines)
