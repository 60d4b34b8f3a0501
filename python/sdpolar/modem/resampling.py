# SPDX-License-Identifier: GPL-3.0-or-later
"""Shifts a stream in frequency and changes its rate. Each sample depends on its index, not on its piece."""

import functools
import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_REJECTION_DB = 80
#: Times are counted in input samples, with this many bits after the point.
_POINT = 40
#: Products in one step, few enough to stay in the cache.
_STEP = 1 << 16


class Mixer:
    """Moves a stream up by `frequency`, in cycles a sample."""

    def __init__(self, frequency: float) -> None:
        self._turn = np.uint64(round(frequency * 2**64) % 2**64)
        self._count = 0

    def push(self, samples: np.ndarray) -> np.ndarray:
        if not self._turn:
            return samples.astype(np.complex64, copy=False)
        phases = np.arange(self._count, self._count + len(samples), dtype=np.uint64) * self._turn
        self._count += len(samples)
        with np.errstate(all="ignore"):
            return _circle()[(phases >> np.uint64(48)).view(np.int64)] * samples


class Resampler:
    """Takes complex samples from `rate` to `new_rate` with no delay, keeping what lies within ±`edge`.

    `edge` is under half of either rate, and all three are in one unit. Equal rates change nothing.
    """

    def __init__(self, rate: float, new_rate: float, edge: float) -> None:
        self._stride = round(rate / new_rate * 2**_POINT)
        stop = min(new_rate / 2, rate - edge)
        self._table = np.ones((1, 1), np.float32) if rate == new_rate else _filters(edge / rate, stop / rate)
        self._taps = self._table.shape[1]
        self._held = np.zeros((2, (self._taps - 1) // 2), np.float32)
        self._time = 0

    def push(self, samples: np.ndarray) -> Iterator[np.ndarray]:
        """Every output that these samples complete, in pieces of a bounded size."""
        self._held = np.concatenate([self._held, [samples.real, samples.imag]], axis=1, dtype=np.float32)
        while (room := ((self._held.shape[1] - self._taps + 1) << _POINT) - self._time) > 0:
            count = min(-(-room // self._stride), max(_STEP // self._taps, 1))
            times = self._time + self._stride * np.arange(count, dtype=np.int64)
            filters = self._table[(times % 2**_POINT * len(self._table)) >> _POINT]
            result = np.empty(count, np.complex64)
            windows = sliding_window_view(self._held, self._taps, axis=1)
            result.real, result.imag = (np.einsum("ij,ij->i", it[times >> _POINT], filters) for it in windows)
            used, self._time = divmod(self._time + count * self._stride, 2**_POINT)
            self._held = self._held[:, used:]
            yield result

    def finish(self) -> Iterator[np.ndarray]:
        """The outputs up to the time at which the input ended."""
        return self.push(np.zeros(self._taps // 2, np.complex64))


def _filters(edge: float, stop: float) -> np.ndarray:
    """A low-pass filter by Kaiser's formulas, with a row for each fraction of a sample's delay."""
    half = math.ceil((_REJECTION_DB - 8) / (2.285 * 4 * math.pi * (stop - edge))) + 1
    rows = math.ceil(16384 * edge)
    times = np.arange(1 - half, half + 1) - (np.arange(rows)[:, None] + 0.5) / rows
    window = np.i0(0.1102 * (_REJECTION_DB - 8.7) * np.sqrt(1 - (times / half) ** 2))
    taps = np.sinc((edge + stop) * times) * window
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)


@functools.cache
def _circle() -> np.ndarray:
    return np.exp(2j * np.pi * np.arange(1 << 16) / (1 << 16)).astype(np.complex64)
