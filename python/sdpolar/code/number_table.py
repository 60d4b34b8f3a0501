# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the columns of numbers in a table, as spreadsheets, pandas and R export or print it."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

NUMBER = re.compile(r"[-+]?\d+(\.\d*)?(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
#: Words that make a mask.
_MARKS = {"true": 1, "yes": 1, "frozen": 1, "false": 0, "no": 0, "info": 0, "information": 0, "data": 0}
_MAX_COLUMNS = 32


class Column(NamedTuple):
    place: str
    #: NaN where the cell has no number.
    values: np.ndarray
    cells: list[str]


def columns(lines: Sequence[str]) -> list[Column]:
    """The columns that are mostly numbers, between the titles and the totals."""
    lines = [line.strip(" ") for line in lines]
    for separator in "\t;|, ":
        if 2 * sum(separator in line for line in lines) <= len(lines):
            continue
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            break
        found = list(_numeric([row[:_MAX_COLUMNS] for row in rows], "column"))
        if len(rows) <= _MAX_COLUMNS and not any(counts_rows(each.values) for each in found):
            # A table may lie on its side. Only a row that counts the others tells that from a wrapped list.
            turned = list(_numeric(list(itertools.zip_longest(*rows, fillvalue="")), "row"))
            if len(turned) > 1 and any(counts_rows(each.values) for each in turned):
                return turned
        if found:
            return found
    return []


def counts_rows(values: np.ndarray) -> bool:
    return values.size > 2 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _numeric(rows: Sequence[Sequence[str]], kind: str) -> Iterator[Column]:
    table = []
    for place, column in enumerate(itertools.zip_longest(*rows, fillvalue=""), 1):
        cells = [cell.strip().lower() for cell in column]
        if 2 * np.isfinite(values := _values(cells)).sum() > len(rows):
            table.append(Column(f"{kind} {place}", values, cells))
    if not table:
        return
    has_number = np.isfinite([each.values for each in table])
    empty = np.array([[not cell for cell in each.cells] for each in table])
    full = np.flatnonzero(has_number.all(axis=0))
    if full.size < 2:
        return
    # A column may go on after shorter ones have ended.
    for each, goes_on in zip(table, has_number & (has_number | empty).all(axis=0), strict=True):
        end = full[-1] + np.append(goes_on[full[-1] :], False).argmin()
        used = full[0] + np.flatnonzero(~empty[:, full[0] : end].all(axis=0))
        yield Column(each.place, each.values[used], [each.cells[row] for row in used])


def _values(cells: list[str]) -> np.ndarray:
    if 2 * sum(cell in _MARKS for cell in cells) > len(cells):
        return np.array([_MARKS.get(cell, np.nan) for cell in cells])
    numbers = (cell.replace(",", ".") for cell in cells)
    return np.array([float(number) if NUMBER.fullmatch(number) else np.nan for number in numbers])
