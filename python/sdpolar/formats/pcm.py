# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as bytes. In memory they are floats with a full scale of 1."""

import io
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support.read_ahead import ReadAhead

_PIECE_BYTES = 1 << 18
_IDLE_SECONDS = 0.01


class Encoding(NamedTuple):
    """`kind` is "f", "i" or "u" as in NumPy, or G.711's "mu-law" or "a-law". `width` is in bytes."""

    kind: str
    width: int
    order: str = "<"

    def encode(self, values: np.ndarray) -> bytes:
        """Real or complex values, which must be within full scale."""
        values = values.view(np.float32) if values.dtype == np.complex64 else values
        if self.kind != "f":
            top = 2 ** (8 * self.width - 1)
            values = np.rint(values * (top - 1) + (top - 0.5) * (self.kind == "u"))
        return values.astype(f"{self.order}{self.kind}{self.width}").tobytes()

    def decode(self, data: bytes) -> np.ndarray:
        if self.kind.endswith("law"):
            return _expand(np.frombuffer(data, np.uint8), self.kind)
        if self.width == 3:
            wide = np.zeros((len(data) // 3, 4), np.uint8)
            wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)[:, :: 1 if self.order == "<" else -1]
            return Encoding("i", 4).decode(wide.tobytes())
        with np.errstate(all="ignore"):
            values = np.frombuffer(data, f"{self.order}{self.kind}{self.width}").astype(np.float32)
        if self.kind != "f":
            top = 2.0 ** (8 * self.width - 1)
            values -= (top - 0.5) * (self.kind == "u")
            values /= top
        return values

    def read(self, file: io.BufferedReader, channels: int, pending: bytes = b"") -> Iterator[np.ndarray]:
        """Arrays with a column for each channel, from `pending` and then the file, as they arrive."""
        started = False
        while True:
            if whole := len(pending) - len(pending) % (self.width * channels):
                yield self.decode(pending[:whole]).reshape(-1, channels)
            # The first read empties the file's own buffer, and the later ones pass it by.
            while started and isinstance(file.raw, ReadAhead) and not file.raw.wait(_IDLE_SECONDS):
                yield np.empty((0, channels), np.float32)
            if not (more := file.read1(_PIECE_BYTES)):
                return
            started = True
            pending = pending[whole:] + more


def _expand(codes: np.ndarray, law: str) -> np.ndarray:
    bits = (codes ^ (0x7F if law == "mu-law" else 0x55)).astype(np.int32)
    octave, step = bits >> 4 & 7, 2 * (bits & 15) + 1
    if law == "mu-law":
        size = 4 * (((step + 32) << octave) - 33)
    else:
        size = 4 * np.where(octave, (step + 32) << octave, 2 * step)
    return (np.where(bits & 0x80, size, -size) / 32768).astype(np.float32)
