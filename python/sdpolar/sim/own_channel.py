# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's function as a channel: calling it, checking its answer, and telling it from another."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code.arrays import Soft, as_soft
from .results import Results

#: Bits with a row for each frame, Es/N0 in dB and a generator, to soft values.
ChannelFunction = Callable[[NDArray[np.int8], float, np.random.Generator], ArrayLike]

#: Another machine's float32 rounding moves a checksum by far less, and one other soft value by more.
CHECKSUM_TOLERANCE = 0.005


class ChannelError(ValueError):
    """The user's channel function raised an exception, or returned something other than soft values."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        #: The counts up to the failure. An `output` file has them too.
        self.results: Results | None = None


class OwnChannel:
    def __init__(self, function: ChannelFunction, bits_per_symbol: int) -> None:
        self._function, self.bits_per_symbol = function, bits_per_symbol
        named = function.func if isinstance(function, functools.partial) else function
        self.name = str(getattr(named, "__name__", type(named).__name__))
        self._examined = False

    def send_batch(self, level: float, key: int, frame_length: int, batch: int, bits: bytes) -> Soft:
        frames = np.frombuffer(bits, np.int8).reshape(-1, frame_length)
        return self._call(frames, level, np.random.default_rng([key, batch]))

    def checksum(self, level: float, frames: int, frame_length: int) -> float:
        """A random projection of what the function makes of a fixed batch.

        Its code would say less: that misses a changed global, closure or helper, and changes with a
        comment or a release of Python.
        """
        # RandomState's streams are frozen across NumPy releases.
        fixed = np.random.RandomState(0)
        bits = fixed.randint(0, 2, (frames, frame_length), np.int8)
        weights = fixed.standard_normal(bits.shape)

        def project() -> tuple[float, np.ndarray]:
            soft = self._call(bits, level, np.random.default_rng(0)).astype(float)
            sizes = np.abs(soft[np.isfinite(soft) & (soft != 0)])
            squashed = np.arctan(soft / (np.median(sizes) if sizes.size else 1))
            return round(float(np.sum(weights * squashed)), 4), squashed

        checksum, squashed = project()
        if not self._examined:
            self._examined = True
            if abs(project()[0] - checksum) > CHECKSUM_TOLERANCE:
                self._warn("does not repeat itself from the same generator, so this run cannot be resumed")
            if np.sum(squashed * (2 * bits - 1)) < -8 * np.sqrt(np.sum(squashed**2)):
                self._warn("gives mostly the wrong sign; a positive soft value means 1")
        return checksum

    def _warn(self, text: str) -> None:
        warnings.warn(f"the channel function {self.name} {text}", stacklevel=4)

    def _call(self, bits: NDArray[np.int8], level: float, generator: np.random.Generator) -> Soft:
        who = f"the channel function {self.name}, given the level {level:g},"
        try:
            # Signed, so that 2 * bits - 1 does not wrap; and a copy, which the function may change.
            returned: Any = self._function(bits.copy(), level, generator)
        except Exception as error:
            raise ChannelError(f"{who} raised {type(error).__name__}: {error}") from error
        try:
            if (shape := np.shape(returned)) != bits.shape:
                what = f"the shape {shape}" if shape else f"{returned!r:.40}"
                raise ValueError(f"it returned {what}, and must return the shape of its bits, {bits.shape}")
            soft = as_soft(returned, bits.shape[1])
            # The decoder would take it for an erasure, and an overflow would pass for an error floor.
            if np.isnan(soft).any():
                raise ValueError("it returned NaN; use 0 for an erased bit")
        except (ValueError, TypeError) as error:
            raise ChannelError(f"{who} gave no soft values: {error}") from None
        return soft
