# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes and saves Matplotlib figures, with no display."""

import os
from typing import Any

from .files import FilePath, atomic_write

PICTURE_FORMATS = ("png", "svg", "pdf")


def new_figure(width: float, height: float) -> Any:
    """An empty figure, with its size in inches."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from None
    return Figure(figsize=(width, height), dpi=100, layout="constrained")


def check_picture_path(path: FilePath, *data_files: FilePath | None) -> str:
    """The format that a file's name asks for. Call it before a long run, to fail before it too."""
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in PICTURE_FORMATS:
        raise ValueError(f"cannot draw into {path}; end its name in .png, .svg or .pdf")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise FileNotFoundError(f"cannot draw into {path}: its folder does not exist")
    if any(other and os.path.realpath(other) == os.path.realpath(path) for other in data_files):
        raise ValueError(f"the picture would overwrite the data in {path}; give it another name")
    return extension


def save_figure(figure: Any, path: FilePath) -> None:
    kind = check_picture_path(path)
    with atomic_write(path, "wb") as file:
        figure.savefig(file, format=kind)
