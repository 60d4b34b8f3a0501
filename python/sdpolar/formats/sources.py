# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the numbers of a recording, from a file or a pipe, a bounded piece at a time."""

import contextlib
import io
import math
import os
import stat
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._support import npy
from .sigmf_file import SigmfRecording

#: Files without a header, and the type of their items.
RAW_FORMATS = {
    "float32": "<f4",
    "float64": "<f8",
    "complex64": "<c8",
    "int8": "i1",
    "int16": "<i2",
    "uint8": "u1",
    "bits": "u1",
    "packed": "u1",
}
FORMATS = (*RAW_FORMATS, "npy", "sigmf")
_SUFFIXES = {
    **dict.fromkeys([".f32", ".float32"], "float32"),
    **dict.fromkeys([".i8", ".s8", ".int8"], "int8"),
    **dict.fromkeys([".cf32", ".fc32", ".cfile"], "complex64"),
    **dict.fromkeys([".sigmf", ".sigmf-meta", ".sigmf-data"], "sigmf"),
    ".bits": "bits",
    ".packed": "packed",
    ".npy": "npy",
}
PIECE_BYTES = 1 << 20
_SNIFF_BYTES = 64


@dataclass
class Source:
    """`pieces` are flat arrays in the file's own type, and `count` is their total length, if known."""

    format: str
    pieces: Iterator[np.ndarray]
    count: int | None
    #: Once `pieces` has ended: what was wrong with the end of the file, if anything.
    damage: str = ""


def format_by_name(path: str) -> str | None:
    suffixes = [suffix.lower() for suffix in Path(path).suffixes]
    if suffixes[-2:-1] == [".sigmf"] and suffixes[-1] in (".gz", ".xz", ".zip"):
        return "sigmf"
    return _SUFFIXES.get(suffixes[-1]) if suffixes else None


@contextlib.contextmanager
def open_input(path: str) -> Iterator[io.BufferedReader]:
    """A file, or standard input for "-"."""
    if path == "-" and sys.stdin.isatty():
        raise ValueError("there is no input; name a file, or pipe one in")
    with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
        yield file


def bytes_left(file: io.BufferedReader) -> int | None:
    """`None` for a pipe or a device."""
    status = os.fstat(file.fileno())
    return status.st_size - file.tell() if stat.S_ISREG(status.st_mode) else None


@contextlib.contextmanager
def open_source(path: str, format: str | None = None, fallback: str = "float32") -> Iterator[Source]:
    """Opens a recording. Without `format`, its name decides, then its first bytes, then `fallback`."""
    if (format or format_by_name(path)) == "sigmf":
        recording = SigmfRecording(path)
        yield Source("sigmf", recording.pieces(PIECE_BYTES // 8), recording.length)
        return
    with open_input(path) as file:
        size = bytes_left(file)
        head = file.read(_SNIFF_BYTES)
        format = format or _sniff(head, path) or fallback
        if format == "npy":
            yield _npy_source(file, head, path)
        else:
            dtype = np.dtype(RAW_FORMATS[format])
            source = Source(format, iter(()), None if size is None else size // dtype.itemsize)
            source.pieces = _read_items(file, head, dtype, source)
            yield source


def _sniff(head: bytes, path: str) -> str | None:
    if head.startswith(npy.MAGIC):
        return "npy"
    if (
        len(head) == _SNIFF_BYTES
        and not format_by_name(path)
        and not head.translate(None, b"0123456789+-.eE,; \t\r\n")
    ):
        raise ValueError(f"{path} looks like text; convert it with numpy.loadtxt and numpy.save")
    # As float32, bytes that are all 0 or 1 would be values below 1e-37.
    return format_by_name(path) or ("bits" if max(head, default=0) == 1 else None)


def _read_items(
    file: io.BufferedReader, pending: bytes, dtype: np.dtype, source: Source
) -> Iterator[np.ndarray]:
    while True:
        whole = len(pending) // dtype.itemsize
        if whole:
            yield np.frombuffer(pending, dtype, whole)
        pending = pending[whole * dtype.itemsize :]
        # read1 returns what a pipe holds now, so a slow stream is decoded as it arrives.
        more = file.read1(PIECE_BYTES)
        if not more:
            break
        pending += more
    if pending:
        source.damage = f"the input ends {len(pending)} bytes into a {dtype.name} value"


def _npy_source(file: io.BufferedReader, head: bytes, path: str) -> Source:
    head += file.read(npy.MAX_HEADER_BYTES)
    try:
        shape, column_major, dtype, start = npy.read_header(head)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if dtype.kind not in "biufc":
        raise ValueError(f"{path} holds {dtype!s:.50} of shape {shape}; save an array of numbers")
    count = math.prod(shape)
    source = Source("npy", iter(()), count)

    def in_order() -> Iterator[np.ndarray]:
        left = count
        for piece in _read_items(file, head[start:], dtype, source):
            yield piece[:left]
            left -= len(piece)
        if left:
            source.damage = f"the header of {path} promises {count} values, but it holds {count - left}"

    def transposed() -> Iterator[np.ndarray]:
        if path == "-" or bytes_left(file) is None:
            raise ValueError("a column-major .npy array cannot come from a pipe; name its file")
        if os.path.getsize(path) < start + count * dtype.itemsize:
            raise ValueError(f"{path} is cut short: its header promises {count} values")
        array = np.memmap(path, dtype, "r", start, shape, "F")
        step = PIECE_BYTES // dtype.itemsize
        for first in range(0, count, step):
            yield np.asarray(array.flat[first : first + step])

    source.pieces = transposed() if column_major and len(shape) > 1 and count else in_order()
    return source
