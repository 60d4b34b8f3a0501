# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulation's progress on stderr: a live bar on a terminal, and plain lines anywhere else."""

import sys
import time
from typing import Any

from ..sim import Results
from ..sim.counts import AXES
from ..sim.table import fer_text

_LINE_SECONDS = 10


class ProgressDisplay:
    """A context manager that serves as `simulate`'s `progress`."""

    def __init__(self, quiet: bool = False) -> None:
        #: The latest results, to show if the run is interrupted.
        self.results: Results | None = None
        self._quiet = quiet
        self._bar: Any = None
        self._value: float | None = None
        self._next_line = time.monotonic() + _LINE_SECONDS

    def __enter__(self) -> "ProgressDisplay":
        if sys.stderr.isatty() and not self._quiet:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TimeRemainingColumn

            columns = ("{task.description}", BarColumn(bar_width=None), TimeRemainingColumn(compact=True))
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, expand=True)
            self._task = self._bar.add_task("starting", total=1)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def __call__(self, results: Results, value: float, workers: int) -> None:
        self.results = results
        if self._quiet:
            return
        settings = results.settings
        last = min(results.at(value), key=lambda point: point.frame_errors)
        line = f"{AXES[settings.axis]} {value:g}: {last.frame_errors} errors in {last.frames:,} frames"
        line += f", FER {fer_text(last)}" if workers else "; waiting for a worker to join the cluster"
        if self._bar:
            if value != self._value:
                self._value = value
                self._bar.reset(self._task)
            shares = [last.frame_errors / settings.errors]
            shares += [last.frames / settings.max_frames] if settings.max_frames else []
            shares += [last.seconds / settings.max_seconds] if settings.max_seconds else []
            self._bar.update(self._task, description=line, completed=max(shares))
        if results.stopped_by(value) or (not self._bar and time.monotonic() > self._next_line):
            print(line, file=sys.stderr, flush=True)
            self._next_line = time.monotonic() + _LINE_SECONDS
