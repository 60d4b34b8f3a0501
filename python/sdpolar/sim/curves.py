# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's error rates, from a table in text: a CSV file, or AFF3CT's output."""

import csv
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .._support.files import FilePath
from .counts import AXES
from .result_file import FORMAT, parse_results, read_text
from .results import Results

#: A comma comes late, since it may be a decimal one.
_DELIMITERS = "\t;|, "
_AXIS_NAMES = {
    "ebn0": "ebn[0o]",
    "esn0": "esn[0o]",
    "probability": "ep|(erasure|crossover|flip|event)?probability",
    "snr": "snr",
}
_RATE_NAMES = {
    "fer": r"\b(fer|bler|per(?! [a-z]{3})|wer|cer|(frame|block|packet|word|codeword) error (rate|ratio))\b",
    "ber": r"\b(ber|bit error (rate|ratio))\b",
}
_BOUND = r"\b(low|high|lower|upper|min|max|ci|std)$"
_CURVE_NAMES = ("curve", "label", "name", "series", "code", "decoder")
_MISSING = ("", "-", "nan", "na", "n/a", "#n/a", "null", "none")


@dataclass(frozen=True)
class Curve:
    """Error rates that were measured elsewhere, for `plot`. A rate of 0 or NaN is not drawn.

    Args:
        values: where the points are, under "ebn0", "esn0" or "probability", or under both SNRs.
        fer, ber: a rate for each point, or empty.
    """

    label: str
    values: Mapping[str, Sequence[float]]
    fer: Sequence[float] = ()
    ber: Sequence[float] = ()

    def __post_init__(self) -> None:
        if not self.values or not set(self.values) <= set(AXES):
            raise ValueError(f"a curve's values go under {' or '.join(AXES)}, as in {{'ebn0': [1, 2]}}")
        sizes = {len(rates) for rates in (self.fer, self.ber) if len(rates)}
        if len(sizes) != 1 or sizes != {len(column) for column in self.values.values()}:
            raise ValueError(f"the curve {self.label} needs one error rate for each of its values")


@dataclass
class _Table:
    delimiter: str
    names: list[str]
    title: str = ""
    #: By their line numbers.
    rows: dict[int, list[str]] = field(default_factory=dict)


def load_curves(path: FilePath, axis: str | None = None) -> list[Curve | Results]:
    """What `plot` draws of a file: our own results, AFF3CT's output, or a table such as a CSV file.

    `axis` says what a column named SNR is, or the first column of a table that names no SNR.
    """
    if axis is not None and axis not in AXES:
        raise ValueError(f"there is no axis {axis!r}; use one of {', '.join(AXES)}")
    text = read_text(path)
    if FORMAT in text:
        counts = parse_results(text, path)
        return [Results(counts.settings, counts.points)]
    try:
        if text.startswith(("PK\x03\x04", "\xd0\xcf\x11\xe0")):
            raise ValueError("it is a workbook or an archive; save the sheet as CSV")
        # AFF3CT colours its output.
        lines = re.sub(r"\x1b\[[0-9;]*m", "", unicodedata.normalize("NFKC", text)).split("\n")
        tables = _named_tables(lines) or [_unnamed_table(lines)]
        return [curve for table in tables for curve in _curves(table, Path(path).stem, axis)]
    except (ValueError, csv.Error) as error:
        raise ValueError(f"cannot read {path}: {error!s:.300}") from None


def _named_tables(lines: list[str]) -> list[_Table]:
    """A line that names an axis starts a table, if the next row fits it. Titles and notes are passed over."""
    tables: list[_Table] = []
    headers: list[_Table] = []
    title = ""
    for number, line in enumerate(lines, 1):
        if found := re.match(r'"?title *=(.*)', line):
            title = found[1].strip('",;\t ')
        elif header := _header(line):
            headers.insert(0, header)
        elif _is_comment(line):
            continue
        elif table := next((each for each in headers[:8] + tables[-1:] if _fits(each, line)), None):
            if not table.rows:
                table.title = title
                tables.append(table)
            table.rows[number], headers, title = _cells(line, table.delimiter), [], ""
        elif re.match(r'[\s"]*[-+]?\.?\d', line) and tables:
            raise ValueError(f"line {number} does not fit the table's columns: {line.strip()!r:.60}")
    return tables


def _header(line: str) -> _Table | None:
    for delimiter in _DELIMITERS:
        names = _cells(line.lstrip("#% "), delimiter)
        if sum(map(bool, names)) > 1 and any(map(_axis_of, names)):
            prose = delimiter == " " and _is_comment(line) and not any(map(_rate_of, names))
            return None if prose else _Table(delimiter, names)
    return None


def _fits(table: _Table, line: str) -> bool:
    cells = _cells(line, table.delimiter)
    if len(cells) < 2 or (table.delimiter == " " and len(cells) != len(table.names)):
        return False
    known = (cell for name, cell in zip(table.names, cells, strict=False) if _axis_of(name) or _rate_of(name))
    return any(_number(cell) is not None for cell in known)


def _unnamed_table(lines: list[str]) -> _Table:
    """From the first line that is all numbers. Its first column is an SNR of no stated kind."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip(_DELIMITERS)]
    for at, (_, line) in enumerate(filled):
        for delimiter in _DELIMITERS:
            cells = list(filter(None, _cells(line, delimiter)))
            if len(cells) > 1 and None not in map(_number, cells):
                names = _cells(filled[at - 1][1].lstrip("#% "), delimiter) if at else []
                if sum(map(bool, names)) != len(cells):
                    names = [""] * len(cells)
                if len(cells) > 2 and not any(names):
                    raise ValueError("its columns have no names; put a line such as Eb/N0,BER,FER above them")
                rows = {n: _cells(text, delimiter) for n, text in filled[at:] if not _is_comment(text)}
                return _Table(delimiter, ["SNR", *names[1:]], rows=rows)
    raise ValueError("it is neither a result file of `sdpolar simulate` nor a table of SNRs and error rates")


def _curves(table: _Table, stem: str, axis: str | None) -> list[Curve]:
    names = table.names
    axes = {at: kind for at, name in enumerate(names) if (kind := _axis_of(name))}
    if stated := {at: kind for at, kind in axes.items() if kind != "snr"}:
        axes = stated
    elif axis is None:
        raise ValueError("it does not say if its SNR is Eb/N0 or Es/N0; name the column so, or give --axis")
    else:
        axes = dict.fromkeys(axes, axis)
    labels = [at for at, name in enumerate(names) if _words(name) in _CURVE_NAMES]
    groups: dict[tuple[str, ...], dict[int, list[str]]] = {}
    for number, cells in table.rows.items():
        # AFF3CT's timings may be missing, but a line that ends in a rate may have been cut there.
        short = (
            table.delimiter == "|" and len(cells) < len(names) and any(map(_rate_of, names[len(cells) - 1 :]))
        )
        if short or any(cells[len(names) :]):
            raise ValueError(f"line {number} has {len(cells)} cells, and the table has {len(names)} columns")
        cells = cells + [""] * len(names)
        groups.setdefault(tuple(cells[at] for at in labels), {})[number] = cells

    curves = []
    for name, rates in _rate_columns(table, {*labels}).items():
        # Where curves lie side by side, each has its own SNRs to its left.
        first = min(rates.values())
        own = {axes[at]: at for at in sorted(axes, key=lambda at: (at < first, at))}
        for group, rows in groups.items():
            label = ", ".join(filter(None, [table.title or stem, *group, name]))
            if points := _points(rows, names, own, rates):
                columns = dict(zip([*own, *rates], zip(*points, strict=True), strict=True))
                values = {kind: columns.pop(kind) for kind in own}
                curves.append(Curve(label, values, **columns))
    if not curves:
        raise ValueError("it has no error rates")
    return curves


def _rate_columns(table: _Table, labels: set[int]) -> dict[str, dict[str, int]]:
    """For each curve's name, where its "fer" and "ber" are. If none says which it is, all are FERs."""
    named = any(map(_rate_of, table.names))
    found: dict[str, dict[str, int]] = {}
    for at, name in enumerate(table.names):
        filled = any(any(cells[at : at + 1]) for cells in table.rows.values())
        kind = _rate_of(name) if named else "fer"
        if kind and filled and at not in labels and not _axis_of(name):
            rest = re.sub(_RATE_NAMES[kind] + r"|\(%\)|%", "", name.replace("_", " "), flags=re.I)
            rest = rest.strip(" ,:-()")
            found.setdefault(f"{rest} column {at + 1}".strip() if kind in found.get(rest, ()) else rest, {})[
                kind
            ] = at
    return found


def _points(
    rows: dict[int, list[str]], names: list[str], axes: dict[str, int], rates: dict[str, int]
) -> list[list[float]]:
    points: dict[tuple[float, ...], list[float]] = {}
    passing = None
    for number, cells in rows.items():
        if all(cells[at].lower() in _MISSING for at in rates.values()):
            continue
        point = []
        for kind, at in (axes | rates).items():
            value = _number(cells[at] + "%" * ("%" in names[at] and "%" not in cells[at]))
            if kind in rates and cells[at].lower() in _MISSING:
                value = math.nan
            elif value is None or not (kind in ("ebn0", "esn0") or 0 <= value <= 1):
                wanted = "a number" if kind in ("ebn0", "esn0") else "a number from 0 to 1"
                raise ValueError(f"line {number} has {cells[at]!r:.40} as {names[at] or 'FER'}, not {wanted}")
            point.append(value)
        place = tuple(point[: len(axes)])
        if points.get(place, point) != point and place != passing:
            raise ValueError(
                f"line {number} gives a second rate at {place[-1]:g}; if the table has several curves, "
                "name them in a column called curve"
            )
        # AFF3CT stars the reports on a point that is still running.
        points[place], passing = point, place if any(cell.endswith("*") for cell in cells) else None
    return list(points.values())


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.split(r"\s+(?![\s(\[])", line.strip())
    if delimiter == "|":
        line = line.strip('",;\t ').replace("||", "|").strip("|")
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _is_comment(line: str) -> bool:
    """A spreadsheet's #N/A or #DIV/0! is none."""
    return bool(re.match(r'[" ]*(%|#(?!N/A|[A-Z/0]+[!?]))', line))


def _words(name: str) -> str:
    return " ".join(re.findall("[a-z0-9]+", name.lower()))


def _axis_of(name: str) -> str | None:
    plain = _words(name).replace(" ", "")
    return next(
        (kind for kind, form in _AXIS_NAMES.items() if re.fullmatch(f"({form})((in)?db)?", plain)), None
    )


def _rate_of(name: str) -> str | None:
    words = _words(name)
    kinds = [kind for kind, form in _RATE_NAMES.items() if re.search(form, words)]
    return kinds[0] if kinds and not re.search(_BOUND, words) else None


def _number(cell: str) -> float | None:
    text = cell.lower().replace("\N{MINUS SIGN}", "-").replace(",", ".").removeprefix("'")
    try:
        value = float(text.removesuffix("%").removesuffix("db"))
    except ValueError:
        return None
    return value / (100 if text.endswith("%") else 1) if math.isfinite(value) else None
