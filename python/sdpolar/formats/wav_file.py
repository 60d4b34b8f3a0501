# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV headers. Python's `wave` and SciPy's reader take neither a live pipe nor every recorder's file."""

import contextlib
import io
import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

from .pcm import Encoding

MAGICS = (b"RIFF", b"RIFX", b"RF64", b"BW64")
#: What sox writes as the length when it cannot know it.
_UNKNOWN = 0x7FFFF000
_EXTENSIBLE = 0xFFFE
#: By the format's tag and a value's bytes.
_KINDS = {
    (1, 1): "u",
    (1, 2): "i",
    (1, 3): "i",
    (1, 4): "i",
    (3, 4): "f",
    (3, 8): "f",
    (6, 1): "a-law",
    (7, 1): "mu-law",
}


class WavHeader(NamedTuple):
    encoding: Encoding
    channels: int
    rate: int


def read_header(file: io.BufferedReader, head: bytes, name: str) -> WavHeader:
    """Reads on from `head`, the first 12 bytes, to the first sample.

    The samples' length is not used: it is wrong in a pipe and after a recorder was killed, and a chunk
    that follows them is only a click.
    """

    def take(count: int) -> bytes:
        if len(data := file.read(count)) < count:
            raise ValueError(f"{name} ends within its WAV header, before any sample")
        return data

    if head[:4] not in MAGICS or head[8:] != b"WAVE":
        raise ValueError(f"{name} is not a WAV file; if it has no header, name its samples with --format")
    order = ">" if head[:4] == b"RIFX" else "<"
    fields = b""
    while (chunk := struct.unpack(f"{order}4sI", take(8)))[0] != b"data":
        size = chunk[1] + chunk[1] % 2
        start = take(min(size, 40))
        fields = start if chunk[0] == b"fmt " else fields
        for left in range(size - len(start), 0, -(1 << 16)):
            take(min(left, 1 << 16))
    if len(fields) < 16:
        raise ValueError(f"{name} is damaged: no format chunk comes before its samples")
    tag, channels, rate, _, _, bits = struct.unpack_from(f"{order}HHIIHH", fields)
    if tag == _EXTENSIBLE and len(fields) == 40:
        (tag,) = struct.unpack_from(f"{order}H", fields, 24)
    if not (channels and rate):
        raise ValueError(f"{name} is damaged: its header gives {channels} channels at {rate} Hz")
    width = (bits + 7) // 8
    if (tag, width) not in _KINDS:
        raise ValueError(
            f"{name} is compressed or of a rare kind (format {tag:#x}, {bits} bits); "
            "convert it with `sox IN -e signed -b 16 OUT.wav`"
        )
    return WavHeader(Encoding(_KINDS[tag, width], width, order), channels, rate)


@contextlib.contextmanager
def writing(file: IO[bytes], rate: float, channels: int) -> Iterator[None]:
    """Puts a header before the 16-bit samples that the block writes, with their length if it can seek."""
    can_return = file.seekable() and file.tell() == 0 and "a" not in file.mode
    file.write(start := _header(rate, channels))
    yield
    if can_return:
        end = file.tell()
        file.seek(0)
        file.write(_header(rate, channels, end - len(start)))
        file.seek(end)


def _header(rate: float, channels: int, size: int = _UNKNOWN) -> bytes:
    if rate != int(rate) or rate >= 2**30:
        raise ValueError(f"a WAV file's sample rate is a whole number under 2^30, and {rate:.12g} is not")
    size = min(size, 2**32 - 40)
    fields = struct.pack("<IHHIIHH", 16, 1, channels, int(rate), 2 * channels * int(rate), 2 * channels, 16)
    return b"RIFF%bWAVEfmt %bdata%b" % (struct.pack("<I", size + 36), fields, struct.pack("<I", size))
