# SPDX-License-Identifier: GPL-3.0-or-later
"""The formats of a radio's or a sound card's samples, and how to read each from a file or a pipe."""

import contextlib
import io
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._support.read_ahead import ReadAhead
from . import wav_file
from .pcm import Encoding
from .sigmf_file import SigmfRecording
from .sigmf_writer import NAMESPACE
from .sources import bytes_left, format_by_name, open_input


class Format(NamedTuple):
    """How a format is written. WAV and SigMF are read as their headers say."""

    encoding: Encoding
    is_complex: bool
    #: SigMF's name for it.
    datatype: str
    aliases: tuple[str, ...] = ()


FORMATS = {
    "cf32": Format(Encoding("f", 4), True, "cf32_le", ("fc32", "cfile", "complex64", "complex")),
    "cs16": Format(Encoding("i", 2), True, "ci16_le", ("sc16", "ci16", "c16")),
    "cs8": Format(Encoding("i", 1), True, "ci8", ("sc8", "ci8", "c8")),
    "cu8": Format(Encoding("u", 1), True, "cu8", ("uc8",)),
    "sigmf": Format(Encoding("f", 4), True, "cf32_le"),
    "wav": Format(Encoding("i", 2), False, "ri16_le", ("wave",)),
    "wav-iq": Format(Encoding("i", 2), True, "ci16_le"),
    "s16": Format(Encoding("i", 2), False, "ri16_le"),
}
_NAMES = {alias: name for name, format in FORMATS.items() for alias in (name, *format.aliases)}
_OTHER_SOUND = ("mp3", "flac", "ogg", "opus", "m4a", "aac", "amr", "aif", "aiff", "au", "caf", "w64", "wma")


@dataclass
class Signal:
    """`pieces` have a column for each channel, and `count` rows in all, which is unknown in a pipe.

    While a pipe is silent, an empty piece comes now and then.
    """

    format: str
    is_complex: bool
    pieces: Iterator[np.ndarray]
    count: int | None
    channels: int = 1
    #: What the file says of itself, by the names of the flags.
    settings: dict[str, Any] = field(default_factory=dict)


def canonical(name: str) -> str:
    """A format's own name, from an alias."""
    return _NAMES.get(name.lower(), name)


def named_format(path: str) -> str | None:
    """The format that a file's name stands for, if any."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix in _OTHER_SOUND:
        raise ValueError(f"the only sound files that will do are WAV; convert {path} with sox or ffmpeg")
    return "sigmf" if format_by_name(path) == "sigmf" else _NAMES.get(suffix)


@contextlib.contextmanager
def open_signal(path: str, format: str | None = None) -> Iterator[Signal]:
    """Without `format`, the name decides, then a WAV header; anything else is cf32."""
    described = format_by_name(path) == "sigmf" and not path.endswith(".sigmf-data")
    format = "sigmf" if described else format or named_format(path)
    if format == "sigmf":
        yield _sigmf_signal(path)
        return
    with open_input(path) as opened, _ahead_of(opened) as file:
        head = file.read(12)
        format = format or ("wav" if head[:4] in wav_file.MAGICS else "cf32")
        encoding, is_complex = FORMATS[format][:2]
        columns, settings = 1 + is_complex, {}
        if format.startswith("wav"):
            name = "the input" if path == "-" else path
            encoding, columns, settings["sample_rate"] = wav_file.read_header(file, head, name)
            head = b""
            if is_complex and columns != 2:
                raise ValueError(f"I and Q take 2 channels, and {name} has {columns}; try --format wav")
        size = bytes_left(file)
        count = None if size is None else (size + len(head)) // (encoding.width * columns)
        pieces = encoding.read(file, columns, head)
        if is_complex:
            pieces = (piece.view(np.complex64) for piece in pieces)
        yield Signal(format, is_complex, pieces, count, 1 if is_complex else columns, settings)


def _ahead_of(file: io.BufferedReader) -> io.BufferedReader:
    return io.BufferedReader(ReadAhead(file.fileno())) if bytes_left(file) is None else file


def _sigmf_signal(path: str) -> Signal:
    # Packets have their own checks, so a damaged recording is still worth hearing.
    recording = SigmfRecording(path, check_hash=False)
    ours = f"{NAMESPACE}:"
    settings = {key.removeprefix(ours): it for key, it in recording.fields.items() if key.startswith(ours)}
    settings["sample_rate"] = recording.rate
    pieces = (piece.astype(np.result_type(piece, np.float32))[:, None] for piece in recording.pieces(1 << 16))
    return Signal("sigmf", recording.is_complex, pieces, recording.length, settings=settings)
