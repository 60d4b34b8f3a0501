# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings. Their library finds the data, but does not skip the header of a later capture."""

import bisect
import contextlib
import hashlib
import itertools
import json
import os
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._support.files import decode_text, read_bytes
from ..code.scalars import as_integer

MAX_METADATA = 64 << 20
_DATATYPE = re.compile(r"([rc])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?")


class _Dataset(NamedTuple):
    fields: dict[str, Any]
    captures: list[dict[str, Any]]
    #: A path, or a compressed archive's contents in memory.
    data: Any
    #: In an archive: from the first byte of the first sample, to the end of the last.
    span: tuple[int, int] | None = None


class SigmfRecording:
    """One channel of `length` samples, without the headers and the trailer that may stand among them."""

    def __init__(self, path: str, check_hash: bool = True) -> None:
        self._path = path
        dataset = _open(path, check_hash)
        self._data, fields = dataset.data, dataset.fields
        #: The metadata's global object.
        self.fields = fields
        with _as_value_error(path):
            if (channels := fields.get("core:num_channels", 1)) != 1:
                raise ValueError(f"it has {channels} channels, and only one channel can be read")
            if not (parts := _DATATYPE.fullmatch(fields["core:datatype"].lower())):
                raise ValueError(f"{fields['core:datatype']!r} is not a datatype, such as cf32_le or ri8")
            #: Samples a second, if the metadata says.
            self.rate = None if fields.get("core:sample_rate") is None else float(fields["core:sample_rate"])
            self.is_complex = parts[1] == "c"
            order = ">" if parts[3] == "b" else "<"
            self._part = np.dtype(f"{order}{parts[2][0]}{int(parts[2][1:]) // 8}")
            self._size = self._part.itemsize * (1 + self.is_complex)
            self._starts, self._skipped, self.length = _runs(dataset, self._size)

    def read(self, first: int, count: int) -> np.ndarray:
        """Samples with zero in the middle, at the file's scale. Unsigned zeros and ones are hard bits."""
        parts = self._parts(first, count)
        if self._hard and not self.is_complex:
            return parts
        if self._part.kind == "u":
            parts = 2.0 * parts - 1 if self._hard else parts - 2.0 ** (8 * self._part.itemsize - 1)
        with np.errstate(over="ignore", invalid="ignore"):
            reals = parts.astype(np.float32)
        return reals.view(np.complex64) if self.is_complex else reals

    def pieces(self, step: int) -> Iterator[np.ndarray]:
        """All the samples, `step` at a time."""
        return (self.read(first, step) for first in range(0, self.length, step))

    @cached_property
    def _hard(self) -> bool:
        # As soft values they would all be at the negative limit, which no signal is.
        step = 1 << 17
        pieces = (self._parts(first, step) for first in range(0, self.length, step))
        return self._part.kind == "u" and all(piece.max() <= 1 for piece in pieces)

    def _parts(self, first: int, count: int) -> np.ndarray:
        last = min(first + count, self.length)
        run = bisect.bisect_right(self._starts, first) - 1
        edges = [first, *self._starts[run + 1 : bisect.bisect_left(self._starts, last)], last]
        data = bytearray()
        with contextlib.ExitStack() as stack:
            in_memory = hasattr(self._data, "seek")
            stream = self._data if in_memory else stack.enter_context(open(self._data, "rb"))
            for index, (start, end) in enumerate(itertools.pairwise(edges), run):
                stream.seek(self._skipped[index] + start * self._size)
                data += stream.read((end - start) * self._size)
        if len(data) != (last - first) * self._size:
            raise ValueError(f"{self._path} was cut short while it was read")
        return np.frombuffer(data, self._part)


def _runs(dataset: _Dataset, size: int) -> tuple[list[int], list[int], int]:
    """The first sample of each run between headers, the other bytes before each, and the sample count."""

    def number(fields: dict[str, Any], name: str) -> int:
        return as_integer(fields.get(name, 0), name, 0)

    starts = [number(capture, "core:sample_start") for capture in dataset.captures]
    headers = [number(capture, "core:header_bytes") for capture in dataset.captures]
    if dataset.span:
        (begin, end), headers[:1] = dataset.span, [0]
    else:
        begin, end = 0, os.path.getsize(dataset.data) - number(dataset.fields, "core:trailing_bytes")
    if any(headers) and starts != sorted(starts):
        raise ValueError("its captures are not in the order of their core:sample_start")
    # One file of a longer recording may count its samples from the start of the first.
    origin = number(dataset.fields, "core:offset")
    origin *= origin <= min(starts, default=0)
    firsts, skipped = [0], [begin]
    for start, header in zip(starts, headers, strict=False):
        if header and skipped[-1] + (start - origin) * size < end:
            firsts.append(start - origin)
            skipped.append(skipped[-1] + header)
    return firsts, skipped, max((end - skipped[-1]) // size, firsts[-1])


def _open(path: str, check_hash: bool) -> _Dataset:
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
    with _as_value_error(path):
        if pair or not os.path.exists(path) and metadata.is_file():
            # The library's own reader refuses what a Windows editor saves, and headers of odd sizes.
            meta = json.loads(decode_text(read_bytes(metadata, MAX_METADATA, "SigMF metadata")))
            data = sigmffile.get_dataset_filename_from_metadata(metadata, meta)
            dataset = _Dataset(meta["global"], meta.get("captures", []), data)
            if data and check_hash and (expected := dataset.fields.get("core:sha512")):
                _check_hash(data, expected)
        else:
            file = sigmffile.fromfile(path, skip_checksum=not check_hash)
            size = file.data_size_bytes
            span = None if size is None else (file.data_offset, file.data_offset + size)
            dataset = _Dataset(
                file.get_global_info(), file.get_captures(), file.data_file or file.data_buffer, span
            )
        if dataset.data is None:
            raise ValueError("its .sigmf-data file is missing")
        return dataset


def _check_hash(path: os.PathLike, expected: str) -> None:
    digest = hashlib.sha512()
    with open(path, "rb") as file:
        while piece := file.read(1 << 20):
            digest.update(piece)
    if digest.hexdigest() != expected.lower():
        raise ValueError("the data does not have the hash in core:sha512, so it is damaged or was changed")


@contextlib.contextmanager
def _as_value_error(path: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # The library lets a damaged file raise nearly anything.
        cause = f"it lacks {error}" if isinstance(error, KeyError) else f"{error!s:.300}"
        raise ValueError(f"cannot read {path} as SigMF: {cause}") from None
