# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes SigMF as the samples come, which their library cannot."""

import contextlib
import io
import json
import os
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from typing import IO

from .._support.files import atomic_write
from .._support.version import RELEASE

NAMESPACE = "sdpolar"


@contextlib.contextmanager
def write_sigmf(path: str, datatype: str, rate: float, settings: Mapping[str, object]) -> Iterator[IO[bytes]]:
    """Opens the data of an archive if `path` ends in .sigmf, else of a pair. `settings` are our fields."""
    if path == "-":
        raise ValueError("a SigMF recording cannot go into a pipe; name its file with -o")
    stem, suffix = os.path.splitext(path)
    if stem.lower().endswith(".sigmf") or (suffix.lower().startswith(".sigmf") and not suffix.islower()):
        raise ValueError(f"cannot write {path}; end its name in .sigmf, .sigmf-meta or .sigmf-data")
    fields = {
        "core:version": "1.2.0",
        "core:datatype": datatype,
        "core:sample_rate": rate,
        "core:recorder": f"sdpolar {RELEASE}",
        "core:extensions": [{"name": NAMESPACE, "version": "1.0.0", "optional": True}],
        **{f"{NAMESPACE}:{name}": value for name, value in settings.items()},
    }
    meta = {"global": fields, "captures": [{"core:sample_start": 0}], "annotations": []}
    text = json.dumps(meta, indent=2).encode() + b"\n"
    if suffix != ".sigmf":
        stem = stem if suffix in (".sigmf-meta", ".sigmf-data") else path
        with (
            atomic_write(f"{stem}.sigmf-meta", "wb") as file,
            atomic_write(f"{stem}.sigmf-data", "wb") as data,
        ):
            file.write(text)
            yield data
        return
    folder, name = os.path.split(os.path.abspath(stem))
    with atomic_write(path, "wb") as file, tempfile.TemporaryFile(dir=folder) as samples:
        yield samples
        with tarfile.open(fileobj=file, mode="w|", format=tarfile.PAX_FORMAT) as archive:
            for part, contents in (("data", samples), ("meta", io.BytesIO(text))):
                member = tarfile.TarInfo(f"{name}/{name}.sigmf-{part}")
                member.size = contents.seek(0, os.SEEK_END)
                contents.seek(0)
                archive.addfile(member, contents)
