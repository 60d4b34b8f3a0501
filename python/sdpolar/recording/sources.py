# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the numbers of a recording, from a file or a pipe, a bounded piece at a time."""

import contextlib
import io
import json
import math
import os
import stat
import sys
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..files import decode_text, read_bytes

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
MAX_SIGMF_METADATA = 64 << 20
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
        yield _sigmf_source(path)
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
    if head.startswith(np.lib.format.MAGIC_PREFIX):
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
    # Any header that NumPy accepts fits in this; a damaged length must not decide how much is read.
    start = io.BytesIO(head + file.read(1 << 14))
    try:
        version = np.lib.format.read_magic(start)
        read = (
            np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        )
        shape, column_major, dtype = read(start)
    except (ValueError, TypeError, SyntaxError, IndexError, tokenize.TokenError, RecursionError) as error:
        raise ValueError(f"{path} is not a .npy file, or its header is damaged: {error!s:.200}") from None
    if dtype.kind not in "biufc" or min(shape, default=0) < 0:
        raise ValueError(f"{path} holds {dtype!s:.50} of shape {shape}; save an array of numbers")
    count = math.prod(shape)
    source = Source("npy", iter(()), count)

    def in_order() -> Iterator[np.ndarray]:
        left = count
        for piece in _read_items(file, start.read(), dtype, source):
            yield piece[:left]
            left -= len(piece)
        if left:
            source.damage = f"the header of {path} promises {count} values, but it holds {count - left}"

    def transposed() -> Iterator[np.ndarray]:
        if path == "-" or bytes_left(file) is None:
            raise ValueError("a column-major .npy array cannot come from a pipe; name its file")
        if os.path.getsize(path) < start.tell() + count * dtype.itemsize:
            raise ValueError(f"{path} is cut short: its header promises {count} values")
        array = np.memmap(path, dtype, "r", start.tell(), shape, "F")
        step = PIECE_BYTES // dtype.itemsize
        for first in range(0, count, step):
            yield np.asarray(array.flat[first : first + step])

    source.pieces = transposed() if column_major and len(shape) > 1 and count else in_order()
    return source


def _sigmf_source(path: str) -> Source:
    if path == "-":
        raise ValueError("a SigMF recording cannot come from a pipe; name its file")
    try:
        from sigmf import sigmffile
    except ImportError:
        raise ImportError("SigMF files need the sigmf package; run `pip install sigmf`") from None
    metadata = sigmffile.get_sigmf_filenames(path)["meta_fn"]
    pair = path.endswith((".sigmf-meta", ".sigmf-data"))
    if pair and not metadata.is_file():
        raise ValueError(f"{metadata} is missing; without it, name the type of the samples with --format")
    with _sigmf_errors(path):
        if pair or not os.path.exists(path) and metadata.is_file():
            # The library's own reader refuses what a Windows editor saves.
            fields = json.loads(decode_text(read_bytes(metadata, MAX_SIGMF_METADATA, "SigMF metadata")))
            recording = sigmffile.SigMFFile(
                fields, sigmffile.get_dataset_filename_from_metadata(metadata, fields)
            )
        else:
            recording = sigmffile.fromfile(path)
        if recording.data_file is None and getattr(recording, "data_buffer", None) is None:
            raise ValueError("its .sigmf-data file is missing")
        if (channels := recording.get_global_field("core:num_channels", 1)) != 1:
            raise ValueError(f"it has {channels} channels, and soft values are one")
        count = int(recording.sample_count)

    def pieces() -> Iterator[np.ndarray]:
        step = PIECE_BYTES // 8
        for first in range(0, count, step):
            with _sigmf_errors(path):
                piece = recording.read_samples(first, min(step, count - first))
            yield piece

    return Source("sigmf", pieces(), count)


@contextlib.contextmanager
def _sigmf_errors(path: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # The library lets a damaged file raise nearly anything.
        cause = f"it lacks {error}" if isinstance(error, KeyError) else f"{error!s:.300}"
        raise ValueError(f"cannot read {path} as SigMF: {cause}") from None
