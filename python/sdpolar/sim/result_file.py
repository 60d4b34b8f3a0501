# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files, in JSON or CSV. Either holds every setting and count, so either can be resumed."""

import csv
import io
import json
import math
import os
from dataclasses import asdict
from typing import Any

from .._support.files import FilePath, atomic_write, csv_text, decode_text, read_bytes
from .._support.version import RELEASE
from .counts import AXES, FUNCTION, Counts, Point, Settings, channel_of

FORMAT = "sdpolar-results"
VERSION = 2
#: What version 2 adds. A file that needs none of it is written in version 1, which older releases read.
ADDED_SETTINGS = ("k_factor", "coherence", "function")
MAX_BYTES = 32 << 20
MAX_COUNT = 1 << 64

Record = dict[str, Any]


def write_results(path: FilePath, results: Counts) -> None:
    version = _version_for(results.settings)
    stamp = {"format": FORMAT, "version": version, "sdpolar": RELEASE}
    settings = {k: v for k, v in asdict(results.settings).items() if version > 1 or k not in ADDED_SETTINGS}
    endings = results.endings()
    rows = [_point_record(point, endings[point.value]) for point in results.points]
    if results.settings.channel == FUNCTION:
        for row, point in zip(rows, results.points, strict=True):
            row["channel_checksum"] = point.channel_checksum
    with atomic_write(path) as file:
        if not os.fspath(path).lower().endswith(".csv"):
            points = ",\n".join(f"    {json.dumps(row)}" for row in rows)
            head = json.dumps(stamp | {"settings": settings}, indent=2).removesuffix("\n}")
            file.write(f'{head},\n  "points": [\n{points}\n  ]\n}}\n')
            return
        # The rows list the decoders and the values; their number shows a file that was cut short.
        del settings["decoders"], settings["values"]
        # A prefix keeps a spreadsheet from reading hex digits as a number.
        settings["fingerprint"] = "#" + settings["fingerprint"]
        rows = [row | settings | stamp | {"rows": len(rows)} for row in rows]
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(rows[0])
        writer.writerows([csv_text(v) if isinstance(v, str) else v for v in row.values()] for row in rows)


def read_results(path: FilePath) -> Counts:
    return parse_results(read_text(path), path)


def read_text(path: FilePath) -> str:
    return decode_text(read_bytes(path, MAX_BYTES, "a result file"))


def parse_results(text: str, path: FilePath) -> Counts:
    text = text.strip()
    if FORMAT not in text:
        raise ValueError(f"{path} is not a result file of `sdpolar simulate`")
    try:
        settings, rows = _from_json(text) if text.startswith("{") else _from_csv(text)
        return _results(settings, rows)
    except KeyError as error:
        raise ValueError(f"cannot read {path}: it lacks the field {error}") from None
    except (ValueError, TypeError, OverflowError, RecursionError, csv.Error) as error:
        raise ValueError(f"cannot read {path}: {error!s:.300}") from None


def _version_for(settings: Settings) -> int:
    new = settings.channel in ("rician", FUNCTION) or settings.modulation in ("8psk", "64qam")
    return 2 if new or settings.coherence > 1 else 1


def _point_record(point: Point, ended_by: str | None) -> Record:
    low, high = point.interval
    return {
        "value": point.value,
        "decoder": point.decoder,
        "frames": point.frames,
        "frame_errors": point.frame_errors,
        "fer": point.fer,
        "fer_low": low,
        "fer_high": high,
        "bit_errors": point.bit_errors,
        "ber": point.ber,
        "undetected": point.undetected,
        "decode_seconds": round(point.decode_seconds, 9),
        "seconds": point.seconds,
        "frames_per_second": round(point.frames_per_second, 1),
        "ended_by": ended_by,
    }


def _from_json(text: str) -> tuple[Record, list[Record]]:
    document = json.loads(text)
    _check_version(document)
    return {**document["settings"], "version": document["version"]}, document["points"]


def _from_csv(text: str) -> tuple[Record, list[Record]]:
    lines = text.split("\n")
    start = next((i for i, line in enumerate(lines) if "frame_errors" in line.lower()), None)
    if start is None:
        raise ValueError("no line names the columns")
    delimiter = max(",;\t|", key=lines[start].count)
    table = csv.reader(io.StringIO("\n".join(lines[start:])), delimiter=delimiter, skipinitialspace=True)
    names = [name.strip().lower() for name in next(table)]
    cells = ([cell.strip().removeprefix("'") for cell in row] for row in table)
    rows = [dict(zip(names, row, strict=False)) for row in cells if any(row)]
    if not rows:
        raise ValueError("it has no rows")
    _check_version(rows[0])
    if len(rows) != _count(rows[0], "rows"):
        raise ValueError(f"it was written with {rows[0]['rows']} rows, and has {len(rows)}")
    listed = {
        "decoders": list(dict.fromkeys(row["decoder"] for row in rows)),
        "values": sorted({_real(row, "value") for row in rows}),
    }
    if len({_settings(row | {"decoders": ["any"], "values": [0]}) for row in rows}) > 1:
        raise ValueError("its rows have different settings; keep one simulation in a file")
    return rows[0] | listed, rows


def _check_version(record: Record) -> None:
    if record["format"] != FORMAT or not 1 <= _count(record, "version") <= VERSION:
        raise ValueError(
            f"it is {record['format']} version {record['version']}, and this release reads "
            f"{FORMAT} up to version {VERSION}"
        )


def _settings(record: Record) -> Settings:
    interleave = str(record["interleave"]).lower()
    if interleave not in ("true", "false"):
        raise ValueError(f"interleave is {interleave!r}, not true or false")
    values = tuple(_real({"value": value}, "value") for value in record["values"])
    if _count(record, "version") == 1:
        record = record | {"k_factor": None, "coherence": 1}
    settings = Settings(
        code=str(record["code"]),
        fingerprint=str(record["fingerprint"]).removeprefix("#"),
        k=_count(record, "k", 1),
        coded_length=_count(record, "coded_length", 1),
        decoders=tuple(map(str, record["decoders"])),
        channel=record["channel"],
        modulation=record["modulation"],
        interleave=interleave == "true",
        axis=record["axis"],
        values=values,
        errors=_count(record, "errors", 1),
        max_frames=None if record["max_frames"] in (None, "") else _count(record, "max_frames", 1),
        max_seconds=None if record["max_seconds"] in (None, "") else _real(record, "max_seconds", 0),
        seed=_count(record, "seed"),
        k_factor=None if record["k_factor"] in (None, "") else _real(record, "k_factor"),
        coherence=_count(record, "coherence", 1),
        function=str(record["function"]) if record["channel"] == FUNCTION else None,
    )
    channel = channel_of(settings)
    if settings.axis not in AXES or channel.binary != (settings.axis == "probability"):
        raise ValueError(f"the {settings.channel} channel has no axis {settings.axis!r}")
    for value in values:
        channel.check_level(value)
    return settings


def _results(record: Record, rows: list[Record]) -> Counts:
    settings = _settings(record)
    points = {}
    for row in rows:
        counts = {name: _count(row, name) for name in ("frames", "frame_errors", "bit_errors", "undetected")}
        times = {name: _real(row, name, 0) for name in ("decode_seconds", "seconds")}
        point = Point(_real(row, "value"), str(row["decoder"]), settings.k, **counts, **times)  # type: ignore[arg-type]
        if settings.channel == FUNCTION and row["channel_checksum"] not in (None, ""):
            point.channel_checksum = _real(row, "channel_checksum")
        possible = point.undetected <= point.frame_errors <= point.frames
        if not possible or point.bit_errors > point.frame_errors * settings.k:
            raise ValueError(f"the counts at {point.value:g} contradict each other")
        points[point.value, point.decoder] = point
    if not rows or not len(rows) == len(points) == len(settings.values) * len(settings.decoders):
        raise ValueError("it does not have one point for each value and decoder")
    ordered = [points[value, decoder] for value in settings.values for decoder in settings.decoders]
    if len({(point.value, point.frames) for point in ordered}) != len(settings.values):
        raise ValueError("its decoders saw different numbers of frames at one value")
    return Counts(settings, ordered)


def _count(record: Record, name: str, low: int = 0) -> int:
    text = str(record[name]).removesuffix(".0")
    if not (text.isdecimal() and len(text) < 21 and low <= int(text) < MAX_COUNT):
        raise ValueError(f"{name} is {text!r:.40}, not a whole number from {low} up")
    return int(text)


def _real(record: Record, name: str, low: float = -math.inf) -> float:
    try:
        number = float(str(record[name]).replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not (math.isfinite(number) and number >= low):
        raise ValueError(f"{name} is {record[name]!r:.40}, not a number in its range")
    return number
