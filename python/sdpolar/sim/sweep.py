# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs each point's batches on the workers, and adds them up in order.

A point ends with the first batch that brings every decoder to its errors. So the counts depend
neither on how batches were grouped into tasks, nor on which worker finished first.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .channel import random_key
from .counts import Point
from .link import Link
from .results import Results
from .workers import Workers

#: Called a few times a second with the results so far, the value being run, and the number of workers.
Progress = Callable[[Results, float, int], None]

_POLL_SECONDS = 0.2


def run_point(results: Results, value: float, batch_frames: int, workers: Workers, report: Progress) -> None:
    """Continues the run at `value` until it ends. Between reports, `results` is always fit to save."""
    settings = results.settings
    level, key = settings.level(value), random_key(settings.seed, value)
    cap = settings.max_frames or 1 << 62
    submitted = results.at(value)[0].frames
    tasks: deque[tuple[Any, int]] = deque()
    clock = time.monotonic()
    start, worker_seconds = submitted, 0.0
    try:
        while not results.stopped_by(value):
            count = workers.count()
            window = 2 * max(count, 1)
            while len(tasks) < window and submitted < cap:
                wanted = _task_frames(results.at(value), settings.errors, submitted, window, workers)
                # Decoding's time says little if the channel is a slow function.
                pace = (results.at(value)[0].frames - start) / max(worker_seconds, 1e-9)
                wanted = min(wanted, int(4 * workers.task_seconds * pace))
                frames = min(max(wanted // batch_frames, 1) * batch_frames, cap - submitted)
                tasks.append((workers.submit((level, key, submitted // batch_frames, frames)), frames))
                submitted += frames
            tallies = workers.result(tasks[0][0], _POLL_SECONDS)
            now = time.monotonic()
            points = [replace(point, seconds=point.seconds + now - clock) for point in results.at(value)]
            worker_seconds += count * (now - clock)
            clock = now
            if tallies is not None:
                _add(points, tallies, tasks.popleft()[1], batch_frames, settings.errors)
            # One assignment, so that Ctrl-C cannot leave a batch half counted.
            fresh = iter(points)
            results.points = [next(fresh) if point.value == value else point for point in results.points]
            report(results, value, count)
    finally:
        for future, _ in tasks:
            workers.cancel(future)


def drop_short_batch(results: Results, value: float, link: Link) -> None:
    """Takes back a last batch that a cap cut short, so that the run can go on with all of it."""
    points = results.at(value)
    batch, frames = divmod(points[0].frames, link.batch_frames)
    if frames:
        settings = results.settings
        tallies = link.run(settings.level(value), random_key(settings.seed, value), batch, frames)
        for point, own in zip(points, tallies[0], strict=True):
            point.frames -= frames
            point.frame_errors -= int(own["frame_errors"])
            point.bit_errors -= int(own["bit_errors"])
            point.undetected -= int(own["undetected"])


def _task_frames(points: list[Point], errors: int, submitted: int, window: int, workers: Workers) -> int:
    """A task long enough to hide its overhead, but not to run far past the point's likely end."""
    done = points[0].frames
    decoding = sum(point.decode_seconds for point in points)
    if not decoding:
        return 0
    likely_end = done * errors / (min(point.frame_errors for point in points) + 1)
    in_time = workers.task_seconds * done / decoding
    return int(min(in_time, max(likely_end - submitted, done / 16) / window, 4 * done))


def _add(points: list[Point], tallies: np.ndarray, frames: int, batch_frames: int, errors: int) -> None:
    totals = tallies["frame_errors"].cumsum(axis=0) + [point.frame_errors for point in points]
    enough = np.flatnonzero(totals.min(axis=1) >= errors)
    batches = int(enough[0]) + 1 if enough.size else len(tallies)
    for point, own in zip(points, tallies[:batches].T, strict=True):
        point.frames += min(frames, batches * batch_frames)
        point.frame_errors += int(own["frame_errors"].sum())
        point.bit_errors += int(own["bit_errors"].sum())
        point.undetected += int(own["undetected"].sum())
        point.decode_seconds += int(own["nanoseconds"].sum()) / 1e9
