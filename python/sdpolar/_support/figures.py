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


def picture_format(path: FilePath) -> str:
    """The format that a file's name asks for."""
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in PICTURE_FORMATS:
        raise ValueError(f"cannot draw into {path}; end its name in .png, .svg or .pdf")
    return extension


def save_figure(figure: Any, path: FilePath) -> None:
    kind = picture_format(path)
    with atomic_write(path, "wb") as file:
        figure.savefig(file, format=kind)
