# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as frames of k bits: its bytes, zeros, and a mark that ends with the last frame.

The mark comes last so that a pipe can be encoded as it flows. docs/files.md specifies it.
"""

import struct
import zlib

import numpy as np

from ..code.arrays import Bits

#: Three letters and the version, the file's length in bytes, and its CRC-32 as zlib computes it.
_MARK = struct.Struct(">4sQI")
_MAGIC = b"SDP\x01"
_MAGIC_BITS = np.unpackbits(np.frombuffer(_MAGIC, np.uint8))
_MARK_BITS = 8 * _MARK.size


def _padding(size: int, k: int) -> int:
    return -(8 * size + _MARK_BITS) % k


class Joiner:
    """Decoded frames to the file's bytes. With `raw` there is no mark, and every bit is data."""

    def __init__(self, k: int, raw: bool) -> None:
        self.k = k
        self.raw = raw
        #: Frames taken, and bytes given out.
        self.frames = 0
        self.size = 0
        #: Whether the mark has come, and whether its checksum was that of the bytes.
        self.ended = False
        self.intact = False
        #: The length stated by the last mark that came in the wrong place, and how many frames late it was.
        self.stray_size: int | None = None
        self.stray_frames = 0
        self._checksum = 0
        self._held = np.zeros(0, np.uint8)

    def push(self, frames: Bits) -> bytes:
        """The bytes that are now known to be data. Frames after the mark are left alone."""
        bits = np.concatenate([self._held, frames.ravel()])
        for end, size, checksum in [] if self.raw else self._marks(bits):
            position = 8 * self.size + end
            if late := position - (8 * size + _padding(size, self.k) + _MARK_BITS):
                self.stray_size, self.stray_frames = size, late // self.k
                continue
            data = self._give(bits, size - self.size)
            self.frames = position // self.k
            self._held = bits[:0]
            self.ended, self.intact = True, checksum == self._checksum
            return data
        self.frames += len(frames)
        # The end of these bits may yet turn out to be padding and the start of the mark.
        unsure = 0 if self.raw else self.k + _MARK_BITS
        return self._give(bits, max(len(bits) - unsure, 0) // 8)

    def finish(self) -> bytes:
        """What is still held when the frames end without a mark; zeros fill the last byte."""
        return self._give(self._held, -(-len(self._held) // 8))

    def _marks(self, bits: Bits) -> list[tuple[int, int, int]]:
        ends = np.arange(len(self._held) + self.k, len(bits) + 1, self.k)
        starts = ends[ends >= _MARK_BITS] - _MARK_BITS
        for offset, bit in enumerate(_MAGIC_BITS):
            starts = starts[bits[starts + offset] == bit]
        fields = (_MARK.unpack(np.packbits(bits[start : start + _MARK_BITS]).tobytes()) for start in starts)
        return [
            (int(start) + _MARK_BITS, size, crc) for start, (_, size, crc) in zip(starts, fields, strict=True)
        ]

    def _give(self, bits: Bits, count: int) -> bytes:
        data = np.packbits(bits[: 8 * count]).tobytes()
        self._held = bits[8 * count :]
        self.size += count
        self._checksum = zlib.crc32(data, self._checksum)
        return data


class Splitter:
    """A file's bytes to frames of k bits. With `raw` there is no mark, and zeros fill the last frame."""

    def __init__(self, k: int, raw: bool) -> None:
        self.k = k
        self.raw = raw
        #: Bytes taken, frames given out, and the zero bits that `finish` added.
        self.size = 0
        self.frames = 0
        self.padding = 0
        self._checksum = 0
        self._held = np.zeros(0, np.uint8)
        self._receiver = Joiner(k, raw)

    def push(self, data: bytes) -> Bits:
        """The frames that `data` completes."""
        self.size += len(data)
        self._checksum = zlib.crc32(data, self._checksum)
        frames = self._frames(np.unpackbits(np.frombuffer(data, np.uint8)))
        self._receiver.push(frames)
        if self._receiver.ended:
            raise ValueError(
                f"the input already has an end mark after byte {self._receiver.size}, where decoding would "
                "stop: it looks like the output of `sdpolar decode --raw`. Encode it with --raw"
            )
        return frames

    def finish(self) -> Bits:
        """The last frames."""
        mark = b"" if self.raw else _MARK.pack(_MAGIC, self.size, self._checksum)
        self.padding = -(8 * (self.size + len(mark))) % self.k
        return self._frames(np.zeros(self.padding, np.uint8), np.unpackbits(np.frombuffer(mark, np.uint8)))

    def _frames(self, *more: Bits) -> Bits:
        bits = np.concatenate([self._held, *more])
        whole, self._held = np.split(bits, [len(bits) - len(bits) % self.k])
        self.frames += len(whole) // self.k
        return whole.reshape(-1, self.k)
