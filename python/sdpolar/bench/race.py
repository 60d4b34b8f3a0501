# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing on a noisy machine: contenders take turns, and each keeps its best of many short runs."""

import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..code import FixedCode
from ..code.arrays import Bits, Soft
from ..code.noise import noise_deviation
from ..decoder import Decoder


@dataclass(frozen=True, eq=False)
class Frames:
    """Distinct noisy frames, made before any clock starts: BPSK over Gaussian noise."""

    code: FixedCode
    ebn0_db: float
    bits: Bits
    soft: Soft

    @classmethod
    def make(cls, code: FixedCode, ebn0_db: float, count: int, seed: int = 1) -> "Frames":
        rng = np.random.default_rng(seed)
        bits = rng.integers(0, 2, (count, code.k), dtype=np.uint8)
        soft = rng.standard_normal((count, code.coded_length), dtype=np.float32)
        soft *= noise_deviation(code, ebn0_db)
        soft += 2 * code.encode(bits).view(np.int8) - 1
        return cls(code, ebn0_db, bits, soft)


class Contender:
    """Something to time. `run` does one short run, and reports it with `record`."""

    #: A slow contender runs only in every so-many rounds.
    rounds_apart = 1

    def __init__(self) -> None:
        self.runs: list[float] = []
        self.frames = 0
        self.errors = 0

    def run(self) -> None:
        raise NotImplementedError

    @property
    def seconds(self) -> float:
        """For a frame, in the best run."""
        return min(self.runs)

    @property
    def median_seconds(self) -> float:
        return statistics.median(self.runs)

    def record(self, seconds_a_frame: float, frames: int = 0, errors: int = 0) -> None:
        self.runs.append(seconds_a_frame)
        self.frames += frames
        self.errors += errors


class Sliced(Contender):
    """Times `work` on one slice of `inputs` after another, so that no branch predictor learns them.

    `work` returns what it decoded, or encoded. Errors count on the first time through alone.
    """

    def __init__(self, work: Callable[[Any], Any], inputs: np.ndarray, expected: Bits, size: int) -> None:
        super().__init__()
        self._work, self._inputs, self._expected = work, inputs, expected
        self._size = min(size, len(inputs))
        self._turn = 0

    def run(self) -> None:
        laps, index = divmod(self._turn, len(self._inputs) // self._size)
        self._turn += 1
        part = slice(index * self._size, (index + 1) * self._size)
        start = time.perf_counter()
        output = self._work(self._inputs[part])
        self.record((time.perf_counter() - start) / self._size)
        if laps == 0:
            self.frames += self._size
            self.errors += int(np.any(np.asarray(output) != self._expected[part], axis=1).sum())


def batches(frames: Frames, size: int, decoder: Decoder) -> Contender:
    """`Decoder.decode` on `size` frames a call."""
    return Sliced(lambda soft: decoder.decode(soft).bits, frames.soft, frames.bits, size)


def singles(frames: Frames, size: int, decoder: Decoder) -> Contender:
    """`Decoder.decode` on one frame a call."""
    return Sliced(lambda soft: [decoder.decode(one).bits for one in soft], frames.soft, frames.bits, size)


def race(contenders: Iterable[Contender], seconds: float) -> None:
    """Runs every contender in turn, round after round, for about that long."""
    field = list(contenders)
    deadline = time.monotonic() + seconds
    rounds = 0
    while rounds < 2 or time.monotonic() < deadline:
        for contender in field:
            if rounds % contender.rounds_apart == 0:
                contender.run()
        rounds += 1
