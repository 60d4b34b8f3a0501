# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the numbers of a recording into frames of soft values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..code.arrays import Soft


@dataclass(frozen=True)
class Reading:
    """How to read a recording's numbers."""

    format: str
    #: Of complex samples: "real" and "imag" take one soft value from each, and "iq" two.
    complex: str | None = None
    skip: int = 0
    #: Each group of this many values is in reverse order.
    reverse: int = 1
    invert: bool = False
    #: Signed numbers are the hard bits 0 and 1.
    hard: bool = False
    #: Every second value, counted from the start of the recording, has the opposite sign.
    conjugate: bool = False

    def values(self, pieces: Iterable[np.ndarray]) -> Iterator[Soft]:
        """The soft values, in pieces of any length."""
        skip, seen, pending = self.skip, 0, np.zeros(0, np.float32)
        for piece in pieces:
            soft = self._signed(piece)
            if self.conjugate:
                soft = soft.copy()
                soft[1 - seen % 2 :: 2] *= -1
            seen += len(soft)
            soft, skip = soft[skip:], max(skip - len(soft), 0)
            if self.reverse > 1:
                soft = np.concatenate([pending, soft])
                soft, pending = np.split(soft, [len(soft) - len(soft) % self.reverse])
                soft = soft.reshape(-1, self.reverse)[:, ::-1].ravel()
            yield -soft if self.invert else soft
        yield -pending if self.invert else pending

    def _signed(self, numbers: np.ndarray) -> Soft:
        if numbers.dtype.kind == "c":
            if self.complex is None:
                raise ValueError(
                    "the samples are complex; pass --complex real for BPSK, or --complex iq for QPSK"
                )
            parts = {"real": [numbers.real], "imag": [numbers.imag], "iq": [numbers.real, numbers.imag]}
            numbers = np.stack(parts[self.complex], axis=-1).ravel()
        elif self.format == "uint8":
            return numbers.astype(np.float32) - 128
        elif numbers.dtype.kind in "bu":
            bits = np.unpackbits(numbers) if self.format == "packed" else numbers
            if bits.max(initial=0) > 1:
                raise ValueError(
                    f"unsigned values are read as bits, 0 or 1, but one is {bits.max()}; soft values are "
                    "signed. For a file without a header, see --format"
                )
            return 2 * bits.astype(np.float32) - 1
        with np.errstate(over="ignore", invalid="ignore"):
            soft = numbers.astype(np.float32, copy=False)
            return 2 * soft - 1 if self.hard else soft


def cut(values: Iterable[Soft], length: int) -> Iterator[Soft]:
    """Batches of shape (frames, length), and last the values that are left over, as a flat array."""
    pending = np.zeros(0, np.float32)
    for piece in values:
        pending = np.concatenate([pending, piece])
        whole = len(pending) - len(pending) % length
        if whole:
            yield pending[:whole].reshape(-1, length)
            pending = pending[whole:]
    yield pending
