# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of a command. An argument's argparse type says its use, and all are checked before the work."""

import os
import stat
import warnings
from collections.abc import Iterable

from .._support.figures import picture_format
from .._support.files import check_writable, is_stream


class Input(str):
    """A file to read."""


class Output(str):
    """A file to write."""


class OutputOrDash(Output):
    """A file to write, or "-" for standard output."""


class CodeOutput(Output):
    """A code file to write. It may replace the code file that it was made from."""


class Picture(Output):
    """A file to draw into."""


def check_files(arguments: Iterable[object]) -> None:
    """Refuses an output that cannot be written, or would replace another of the command's files."""
    values = [one for value in arguments for one in (value if isinstance(value, list) else [value])]
    taken = {os.path.realpath(part) for path in values if isinstance(path, Input) for part in _parts(path)}
    outputs = [path for path in values if isinstance(path, Output)]
    if sum(path == "-" or is_standard_output(path) for path in outputs) > 1:
        raise ValueError("only one output can go to standard output; name a file for the other")
    if "" in outputs:
        warnings.warn("an output's name is empty, so it is not written", stacklevel=1)
    for path in outputs:
        if path == "" or (path == "-" and isinstance(path, OutputOrDash)):
            continue
        if path == "-":
            raise ValueError("'-' is no name for this output; name a file, or /dev/stdout")
        if isinstance(path, Picture):
            picture_format(path)
        check_writable(path)
        updates = isinstance(path, CodeOutput) and path.endswith(".json")
        if not (updates or is_stream(path)) and os.path.realpath(path) in taken:
            raise ValueError(
                f"{path} is named twice, so one file would replace the other and overwrite the data"
            )
        taken.add(os.path.realpath(path))


def is_standard_output(path: object) -> bool:
    """Whether `path` is an output that goes to the same file or pipe as what the command prints."""
    try:
        printed = os.fstat(1)
        same = isinstance(path, Output) and os.path.samestat(os.stat(path), printed)
    except OSError:
        return False
    return same and not stat.S_ISCHR(printed.st_mode)


def _parts(path: str) -> list[str]:
    stem, suffix = os.path.splitext(path)
    pair = (".sigmf-meta", ".sigmf-data")
    return [stem + each for each in pair] if suffix in pair else [path]
