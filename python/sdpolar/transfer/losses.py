# SPDX-License-Identifier: GPL-3.0-or-later
"""Which frames of a recording failed, and which bytes of the file went with them."""

from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

#: Runs of failed frames that are named on the terminal. A report has them all.
_SHOWN = 10


class _Run(NamedTuple):
    first: int
    last: int


class Losses:
    """Counts failed frames of `k` bits, and writes a CSV row for each to `report`."""

    def __init__(self, k: int, report: IO[str] | None) -> None:
        self.count = 0
        self._k = k
        self._report = report
        self._runs: list[_Run] = []
        if report:
            report.write("frame,first_byte,last_byte\n")

    def add(self, frames: NDArray[np.intp]) -> None:
        """Takes the numbers of failed frames, counted from 0, in ascending order."""
        self.count += len(frames)
        if self._report:
            self._report.writelines("{},{},{}\n".format(f, *self._bytes(f, f)) for f in frames.tolist())
        for run in np.split(frames, np.flatnonzero(np.diff(frames) > 1)[:_SHOWN] + 1)[:_SHOWN]:
            if len(run) and self._runs and self._runs[-1].last + 1 == run[0]:
                self._runs[-1] = _Run(self._runs[-1].first, int(run[-1]))
            elif len(run) and len(self._runs) < _SHOWN:
                self._runs.append(_Run(int(run[0]), int(run[-1])))

    def lines(self) -> list[str]:
        lines = []
        for first, last in self._runs:
            which = f"frame {first}" if first == last else f"frames {first} to {last}"
            lines.append("{} failed: bytes {} to {} are zeros".format(which, *self._bytes(first, last)))
        if rest := self.count - sum(last - first + 1 for first, last in self._runs):
            lines.append(f"and {rest} more frames failed; --report FILE lists them all")
        return lines

    def _bytes(self, first: int, last: int) -> tuple[int, int]:
        return first * self._k // 8, ((last + 1) * self._k - 1) // 8
