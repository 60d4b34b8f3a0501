# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder of one code as C99 for a microcontroller: two templates, and the tables that fill them."""

import re
import textwrap
from pathlib import Path
from string import Template

import numpy as np

from ..code import FixedCode
from .tables import Definitions, definitions_for


def c_encoder(code: FixedCode, header: str, flags: str = "") -> tuple[str, str]:
    """The text of the source, which includes the file `header`, and that of the header.

    `flags` are those that name the code in a command. They go into comments.
    """
    fields = {
        "code": _commented(repr(code)),
        "flags": _commented(f" {flags}".rstrip()),
        "header": header,
        "guard": f"SDPOLAR_ENCODER_{code.fingerprint.upper()}",
        "payload_bits": code.k,
        "payload_bytes": -(-code.k // 8),
        "coded_bits": code.coded_length,
        "coded_bytes": -(-code.coded_length // 8),
        "definitions": _as_c(definitions_for(code)),
    }
    return _template("encoder.c.in").substitute(fields), _template("encoder.h.in").substitute(fields)


def _template(name: str) -> Template:
    """Its first paragraph is the template's own licence, which the output does not have."""
    return Template(Path(__file__).with_name(name).read_text("utf-8").partition("\n\n")[2])


def _commented(text: str) -> str:
    """Without what could end a line of comment or continue it, a trigraph included."""
    return re.sub(r"[^ -~]|[\\?]", "_", text)


def _as_c(definitions: Definitions) -> str:
    """A number becomes a macro. A table that is not empty becomes an array, and a macro for its length."""
    macros, tables = [], []
    for name, value in definitions.items():
        if isinstance(value, int):
            macros.append(f"#define {name.upper()} {value}u")
        elif value.size:
            kind = np.min_scalar_type(value.max()).name
            items = textwrap.indent(textwrap.fill(", ".join(map(str, value.tolist())), 96), "    ")
            length = f"#define {name.upper()} {value.size}u"
            tables.append(f"{length}\nTABLE {kind}_t {name}[{name.upper()}] = {{\n{items}\n}};")
    return "\n\n".join(["\n".join(macros), *tables])
