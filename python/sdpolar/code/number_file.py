# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the list of whole numbers in a file that a person or another tool wrote."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._support import npy
from .._support.files import decode_text

Numbers = NDArray[np.int64]

MAX_NUMBERS = 1 << 18

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?:#|%|//)[^\n]*", re.DOTALL)
_TOKEN = re.compile(r"""[^\s,;|\[\](){}"'\\\ufeff\u200b\x1a]+""")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
#: `frozen = np.array([`, `int frozen[512] = {`, `{"frozen": [` or `array([`, where a list begins.
_LIST_OPENING = re.compile(r"(?:[=:]|^)\s*(?:[a-z_.]+\()?[\[({]", re.IGNORECASE)
_NUMPY_WORDS = re.compile(r"\b(?:dtype=[\w.'\"]+|shape=\([\d, ]*\)|np\.u?int\d+(?=\())")
_AFF3CT_HEADER = re.compile(
    r"""^[ \t"]*(\d{1,9})[\s,;"]+(?:awgn|bec|bsc)[\s,;"]+"""
    r"""(\*|\d+(?:\.\d*|,\d+(?=[ \t;"]*$))?(?:e[-+]?\d+)?)""",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class NumberFile:
    numbers: Numbers
    #: The one code length that an AFF3CT header says the list is for.
    designed_for: int | None = None
    #: The number of the last line that had digits and was taken for a title.
    skipped_line: int | None = None


def parse_numbers(data: bytes) -> NumberFile:
    """The numbers in text or .npy data, without a column that only counts the rows."""
    if data.startswith(npy.MAGIC):
        array = _npy_array(data)
        return NumberFile(_without_row_numbers(_whole(array.ravel()), array.shape[1:] == (2,)))
    text = decode_text(data)
    if "\0" in text:
        raise ValueError("it is neither text nor a .npy array")
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    designed_for = None
    if header := _AFF3CT_HEADER.search(text):
        # A star for the noise marks a nested sequence, which serves any shorter length too.
        designed_for = None if header[2] == "*" else int(header[1])
        text = "\n" * text.count("\n", 0, header.end()) + text[header.end() :]
    rows, skipped_line = _rows(text)
    tokens = [token for row in rows for token in row]
    if tokens and min(map(len, tokens)) >= 8 and not "".join(tokens).strip("01"):
        tokens = list("".join(tokens)[: MAX_NUMBERS + 1])
    numbers = _whole(np.array([float(token) for token in tokens]))
    in_pairs = all(len(row) == 2 for row in rows)
    return NumberFile(_without_row_numbers(numbers, in_pairs), designed_for, skipped_line)


def _rows(text: str) -> tuple[list[list[str]], int | None]:
    """The numbers on each line. Words may stand above and below the list, but not within it."""
    text = _NUMPY_WORDS.sub(" ", text.replace("\N{MINUS SIGN}", "-"))
    text = re.sub(r"\.\.\.[ \t]*$", "", text, flags=re.MULTILINE)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if len(lines) > MAX_NUMBERS:
        raise ValueError(f"it has more than {MAX_NUMBERS} lines")
    rows: list[list[str]] = []
    skipped, interruption, count = None, None, 0
    for number, line in lines:
        tokens = _tokens(line)
        if not rows and not _all_numbers(tokens):
            tokens = _after_label(line, last=number == lines[-1][0]) or tokens
        if not _all_numbers(tokens):
            word = next(token for token in tokens if not _NUMBER.fullmatch(token))
            problem = f"line {number} has {word!r:.30} where a number should be"
            numeric = sum(bool(_NUMBER.fullmatch(token)) for token in tokens)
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
    return all(map(_NUMBER.fullmatch, tokens))


def _after_label(line: str, last: bool) -> list[str]:
    """The numbers that follow a name on the list's first line. A title's own few numbers are not that."""
    head = line[:200]
    if openings := list(_LIST_OPENING.finditer(head)):
        rest = line[openings[-1].end() :]
        tokens, left_open = _tokens(rest), not re.search(r"[\])}]", rest)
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
        counts_rows = counter[0] in (0, 1) and np.all(np.diff(counter) == 1)
        if counts_rows and (in_pairs or np.isin(other, counter).any()):
            return other
    return numbers
