# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the lists of whole numbers in a file that a person or another tool wrote."""

import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._support import npy
from .._support.files import decode_text
from .number_table import NUMBER, columns, counts_rows

Numbers = NDArray[np.int64]

MAX_NUMBERS = 1 << 18

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?:#|%|//)[^\n]*", re.DOTALL)
_TOKEN = re.compile(r"""[^\s,;|\[\](){}"'\\\ufeff\u200b\x1a]+""")
#: `frozen = np.array([`, `int frozen[512] = {`, `{"frozen": [`, `x <- c(` or `(array([`, where a list begins.
_LIST_OPENING = re.compile(r"(?:[=:]|<-|^)\s*(?:\(?[a-z][\w.]*\(\[|c\(|[\[({])", re.IGNORECASE)
#: What programs print among the numbers.
_DECORATION = re.compile(
    r"""\b(?:dtype=[\w.'"]+ | shape=\([\d,\ ]*\) | np\.(?:u?int|float)\d+(?=\())  # NumPy
    | np\.(?=(?:True|False)_) | (?<=True)_ | (?<=False)_
    | (?<=\{)"\w{1,40}":(?=\ ?\d+\})                                             # pandas' records
    | ^[\ \t]*Columns?\ \d+(?:\ (?:through|and)\ \d+)?:?                         # MATLAB and Octave
    | (?<=[\d,;\[])[\ \t]{0,8}\.\.\.[\ \t]*$
    | ^[\ \t]*\[\d+,?\](?=[\ \t]+\w) | \[,\d+\]                                  # R""",
    re.MULTILINE | re.VERBOSE,
)
_OCTAVE_SHAPE = re.compile(r"^# ndims: \d+\n.*", re.MULTILINE)
_R_INTEGER = re.compile(r"\b(\d+)L\b")
#: The key in `{"0": 5, "1": 7}`, which becomes a row number.
_JSON_ROW = re.compile(r"""(?<=[{,])[ \n]{0,16}"?(\d{1,9})"?:""")
_AFF3CT_HEADER = re.compile(
    r"""^[ \t"]*(\d{1,9})[\s,;"]+(?:awgn|bec|bsc)[\s,;"]+"""
    r"""(\*|\d+(?:\.\d*|,\d+(?=[ \t;"]*$))?(?:e[-+]?\d+)?)""",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class NumberList:
    numbers: Numbers
    #: Which part of a table it is; empty for the file as a whole.
    place: str = ""
    #: Whether it has AFF3CT's header, and the one code length that this says the list is for.
    from_aff3ct: bool = False
    designed_for: int | None = None
    #: The number of the last line that had digits and was taken for a title.
    skipped_line: int | None = None


def number_lists(data: bytes) -> Iterator[NumberList | ValueError]:
    """The lists that text or .npy data may hold: all its numbers, or why not; then a table's columns."""
    if data.startswith(npy.MAGIC):
        array = _npy_array(data)
        yield NumberList(_without_row_numbers(_whole(array.ravel()), array.shape[1:] == (2,)))
        return
    text = decode_text(data)
    if "\0" in text:
        raise ValueError("it is neither text nor a .npy array; export a .mat, .rds or .xlsx file as CSV")
    for pattern in (_OCTAVE_SHAPE, _COMMENT, _DECORATION):
        text = pattern.sub(lambda match: " " + "\n" * match[0].count("\n"), text)
    text = _R_INTEGER.sub(r"\1", _JSON_ROW.sub(r"\1 ", text.replace("\N{MINUS SIGN}", "-")))
    header = _AFF3CT_HEADER.search(text)
    if header:
        text = "\n" * text.count("\n", 0, header.end()) + text[header.end() :]
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if len(lines) > MAX_NUMBERS:
        raise ValueError(f"it has more than {MAX_NUMBERS} lines")
    table = [] if header else columns([line for _, line in lines])
    try:
        rows, skipped_line = _rows(lines)
        # A star for the noise marks a nested sequence, which serves any shorter length too.
        designed_for = int(header[1]) if header and header[2] != "*" else None
        whole = NumberList(_flat(rows), "", bool(header), designed_for, skipped_line)
    except ValueError as error:
        yield error
    else:
        if rows or not table:
            yield whole
        # pandas calls a column "0" if it has no name, and writes that above it.
        if rows[:1] == [["0"]] and 0 in whole.numbers[1:]:
            yield replace(whole, numbers=whole.numbers[1:])
    for place, values, cells in table:
        if np.isnan(values).any():
            yield ValueError(f"{place} has {cells[np.isnan(values).argmax()]!r:.30} among its numbers")
        elif not counts_rows(values):
            with contextlib.suppress(ValueError):
                yield NumberList(_whole(values), place)
    if len(table) == 1 and counts_rows(table[0].values):
        yield ValueError(f"{table[0].place} only counts the rows; if it is the set, give it alone")


def _flat(rows: list[list[str]]) -> Numbers:
    tokens = [token for row in rows for token in row]
    if tokens and min(map(len, tokens)) >= 8 and not "".join(tokens).strip("01"):
        tokens = list("".join(tokens)[: MAX_NUMBERS + 1])
    numbers = _whole(np.array([float(token) for token in tokens]))
    return _without_row_numbers(numbers, in_pairs=all(len(row) == 2 for row in rows))


def _rows(lines: list[tuple[int, str]]) -> tuple[list[list[str]], int | None]:
    """The numbers on each line. Words may stand above and below the list, but not within it."""
    rows: list[list[str]] = []
    skipped, interruption, count = None, None, 0
    for number, line in lines:
        tokens = _tokens(line)
        if not rows and not _all_numbers(tokens):
            tokens = _after_label(line, last=number == lines[-1][0]) or tokens
        if not _all_numbers(tokens):
            word = next(token for token in tokens if not NUMBER.fullmatch(token))
            problem = f"line {number} has {word!r:.30} where a number should be"
            numeric = sum(bool(NUMBER.fullmatch(token)) for token in tokens)
            if numeric > 4 and numeric > 0.75 * len(tokens):
                raise ValueError(problem)
            interruption = interruption or (problem if rows else None)
            skipped = number if re.search(r"\d", line) else skipped
        elif tokens:
            if interruption:
                raise ValueError(interruption)
            rows.append(tokens)
            count += len(tokens)
        if count > MAX_NUMBERS:
            raise ValueError(f"it has more than {MAX_NUMBERS} numbers")
    return rows, skipped


def _tokens(line: str) -> list[str]:
    return [{"true": "1", "false": "0"}.get(token, token) for token in _TOKEN.findall(line.lower())]


def _all_numbers(tokens: list[str]) -> bool:
    return all(map(NUMBER.fullmatch, tokens))


def _after_label(line: str, last: bool) -> list[str]:
    """The numbers that follow a name on the list's first line. A title's own few numbers are not that."""
    head = line[:200]
    if openings := list(_LIST_OPENING.finditer(head)):
        rest = line[openings[-1].end() :]
        tokens, left_open = _tokens(rest), len(re.findall(r"[\[({]", line)) > len(re.findall(r"[\])}]", line))
        if _all_numbers(tokens) and (len(tokens) > 3 or last or left_open):
            return tokens
    tokens = _tokens(line[max(head.rfind(":"), head.rfind("=")) + 1 :])
    return tokens if _all_numbers(tokens) and (len(tokens) > 3 or last) else []


def _npy_array(data: bytes) -> np.ndarray:
    shape, column_major, dtype, start = npy.read_header(data)
    if dtype.kind not in "buif":
        raise ValueError(f"it is an array of {dtype}, not of numbers")
    count = math.prod(shape)
    if count * dtype.itemsize > len(data) - start:
        raise ValueError(f"it is cut short: its header promises an array of shape {shape}")
    return np.frombuffer(data, dtype, count, start).reshape(shape, order="F" if column_major else "C")


def _whole(values: np.ndarray) -> Numbers:
    if values.size > MAX_NUMBERS:
        raise ValueError(f"it has more than {MAX_NUMBERS} numbers")
    with np.errstate(all="ignore"):
        reals = values.astype(np.float64)
        fractional, huge = reals[reals != np.rint(reals)], reals[np.abs(reals) >= 2**31]
    if fractional.size:
        raise ValueError(f"{fractional[0]:g} is not a whole number; give positions, a 0/1 mask or a ranking")
    if huge.size:
        raise ValueError(f"position {huge[0]:.0f} is out of range")
    return reals.astype(np.int64)


def _without_row_numbers(numbers: Numbers, in_pairs: bool) -> Numbers:
    if numbers.size < 6 or numbers.size % 2:
        return numbers
    for counter, other in ((numbers[::2], numbers[1::2]), (numbers[1::2], numbers[::2])):
        if counts_rows(counter) and (in_pairs or np.isin(other, counter).any()):
            return other
    return numbers
