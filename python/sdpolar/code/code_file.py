# SPDX-License-Identifier: GPL-3.0-or-later
"""Code files: JSON with the frozen positions or a whole layout, and the fingerprint as its checksum."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .._support.files import FilePath, atomic_write, decode_text, read_bytes
from .crc import Crc
from .fixed import BlockCode, Layout
from .scalars import as_integer

FORMAT = "sdpolar-code"
#: Version 2 adds the CRC's start value and final XOR. A code that needs neither is written as version 1.
#: Version 3 is for a `TunedCode`, and holds these lists of its layout.
VERSIONS = (1, 2, 3)
_LISTS = ("payload", "checks", "check_columns", "sent", "shortened", "precoder")
MAX_BYTES = 4 << 20

Tuned = TypeVar("Tuned", bound=BlockCode)
Plain = TypeVar("Plain", bound=BlockCode)


def write_code_file(path: FilePath, code: Any) -> None:
    """`code` has an attribute for each argument of `PolarCode`."""
    crc = code.crc and {"width": code.crc.width, "polynomial": f"0x{code.crc.polynomial:X}"}
    version = 1
    if crc and code.crc != Crc(code.crc.width, code.crc.polynomial):
        crc |= {"initial": f"0x{code.crc.initial:X}", "final_xor": f"0x{code.crc.final_xor:X}"}
        version = 2
    fields = {
        "format": FORMAT,
        "version": version,
        "n": code.n,
        "k": code.k,
        "crc": crc,
        "systematic": code.systematic,
        "bit_reversed": code.bit_reversed,
        "fingerprint": code.fingerprint,
        "note": repr(code.construction) if code.construction else "",
        "frozen": code.frozen.tolist(),
    }
    if code.frozen_values.any():
        fields["frozen_values"] = code.frozen_values.tolist()
    _write(path, fields)


def write_layout_file(path: FilePath, code: BlockCode, detection_bits: int) -> None:
    fields = {
        "format": FORMAT,
        "version": 3,
        "detection_bits": detection_bits,
        "fingerprint": code.fingerprint,
        "note": repr(code),
        "n": code.n,
        "check_offset": int(code.layout.check_offset),
    }
    _write(path, fields | {name: np.asarray(getattr(code.layout, name)).tolist() for name in _LISTS})


def _write(path: FilePath, fields: dict[str, Any]) -> None:
    lines = [f'  "{name}": {json.dumps(value)}' for name, value in fields.items()]
    with atomic_write(path) as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")


def read_code_file(
    path: FilePath, tuned: Callable[[Layout, Any], Tuned], plain: Callable[..., Plain] | None = None
) -> Tuned | Plain:
    """`tuned` makes the code of a layout and its detection bits, and `plain` is like `PolarCode`."""
    text = decode_text(read_bytes(path, MAX_BYTES, "a code file"))
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a code file, or is cut short: bad JSON ({error})") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(f'{path} is not a code file: it lacks "format": "{FORMAT}"')
    version = str(fields.get("version")).removesuffix(".0")
    if version not in map(str, VERSIONS):
        raise ValueError(
            f"{path} is a code file of version {fields.get('version')!r:.20}, and this release reads "
            f"versions up to {VERSIONS[-1]}; a later version needs a later release"
        )
    if version != "3" and plain is None:
        raise ValueError(f"{path} holds a PolarCode, not a TunedCode; read it with PolarCode.load")
    try:
        code: Tuned | Plain = (
            plain(**_arguments(fields))
            if plain and version != "3"
            else tuned(_layout(fields), fields["detection_bits"])
        )
        stated = fields["fingerprint"]
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it lacks the field {error}") from None
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path} is damaged: {error!s:.300}") from None
    if stated != code.fingerprint:
        raise ValueError(
            f"{path} is damaged or was edited: it states the fingerprint {stated!r:.20}, "
            f"but describes the code {code.fingerprint}"
        )
    return code


def _arguments(fields: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(fields["frozen"], list):
        raise ValueError("frozen must be a list of positions")
    given = {name: fields[name] for name in ("n", "k", "frozen", "systematic", "bit_reversed")}
    return given | {"crc": _crc(fields["crc"]), "frozen_values": fields.get("frozen_values")}


def _layout(fields: dict[str, Any]) -> Layout:
    parts: dict[str, Any] = {
        name: as_integer(fields[name], name, 0, 2**32 - 1) for name in ("n", "check_offset")
    }
    for name in _LISTS:
        if not isinstance(fields[name], list):
            raise ValueError(f"{name} must be a list of whole numbers")
        most = 255 if name == "precoder" else 2**32 - 1
        parts[name] = np.array([as_integer(value, name, 0, most) for value in fields[name]], np.uint32)
    return Layout(**parts)


def _crc(field: Any) -> Crc | None:
    if field is None:
        return None
    if isinstance(field, dict):
        words = {name: field[name] for name in ("polynomial", *field.keys() & {"initial", "final_xor"})}
        if all(isinstance(word, str) for word in words.values()):
            return Crc(field["width"], **{name: int(word, 16) for name, word in words.items()})
    raise ValueError('crc must be null or like {"width": 16, "polynomial": "0x1021", "initial": "0x0"}')
