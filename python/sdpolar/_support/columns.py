# SPDX-License-Identifier: GPL-3.0-or-later
"""Rows of cells as a table of text."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[object]], labels: bool = False) -> str:
    """Rows as lines, with each column flush right. With `labels` the first is flush left."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    if labels:
        cells = [[first.ljust(widths[0]), *rest] for first, *rest in cells]
    return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells)
