# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings, through their library."""

import contextlib
import json
import os
from collections.abc import Iterator

import numpy as np

from .._support.files import decode_text, read_bytes

MAX_METADATA = 64 << 20


def read_sigmf(path: str, step: int) -> tuple[Iterator[np.ndarray], int]:
    """The samples of a one-channel recording, `step` at a time, and their number."""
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
            # The library's own reader refuses what a Windows editor saves.
            fields = json.loads(decode_text(read_bytes(metadata, MAX_METADATA, "SigMF metadata")))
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
        for first in range(0, count, step):
            with _as_value_error(path):
                piece = recording.read_samples(first, min(step, count - first))
            yield piece

    return pieces(), count


@contextlib.contextmanager
def _as_value_error(path: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # The library lets a damaged file raise nearly anything.
        cause = f"it lacks {error}" if isinstance(error, KeyError) else f"{error!s:.300}"
        raise ValueError(f"cannot read {path} as SigMF: {cause}") from None
