# SPDX-License-Identifier: GPL-3.0-or-later
"""The core's sources for one chip: the handwritten units, and a top module with the code's tables."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from string import Template

import numpy as np

from ...code.fixed import FixedCode
from ...code.polar import PolarCode
from ..design import Design

TOP = "sdpolar_decoder"
#: The project's rtl/, which the build puts in the package.
UNITS = Path(__file__).parents[2] / "_rtl"
MAX_PROCESSING_UNITS = 256
MAX_CHANNEL_BITS = 7


def buildable(code: FixedCode, design: Design) -> PolarCode:
    """`code`, if the core covers it and the design. Otherwise a ValueError says why not."""
    if not isinstance(code, PolarCode):
        raise ValueError(
            f"the core decodes one whole codeword of a PolarCode, and has no rate matching or segments; "
            f"this code is a {type(code).__name__}"
        )
    limits = (
        (not code.systematic, "the core reads the payload from u, so the code must not be systematic"),
        (64 <= design.n <= 2048, f"the core takes n from 64 to 2048, not n={design.n}"),
        (design.list_size in (2, 4, 8), f"the core takes a list_size of 2, 4 or 8, not {design.list_size}"),
        (design.symbol_size > 1, "the core takes a symbol_size of 2, 4 or 8; it makes no bit decisions"),
        (
            design.processing_units <= MAX_PROCESSING_UNITS,
            f"the core takes processing_units up to {MAX_PROCESSING_UNITS}, not {design.processing_units}",
        ),
        (
            design.channel_bits <= MAX_CHANNEL_BITS,
            f"a level enters the core as a signed byte, so channel_bits is at most {MAX_CHANNEL_BITS}, "
            f"not {design.channel_bits}",
        ),
    )
    for holds, reason in limits:
        if not holds:
            raise ValueError(reason)
    return code


def core_sources(code: PolarCode, design: Design) -> dict[str, str]:
    """The text of each synthesisable file, by its name."""
    settings = ",\n".join(f"      .{name}({value})" for name, value in _parameters(code, design).items())
    top = filled("decoder.sv.in", code=repr(code), design=design.name, parameters=settings)
    return {path.name: path.read_text() for path in sorted(UNITS.glob("*.sv"))} | {f"{TOP}.sv": top}


def filled(name: str, **values: object) -> str:
    """A file of rtl/bench/, with each %%name replaced."""
    return _Template((UNITS / "bench" / name).read_text(encoding="utf-8")).substitute(values)


def write_all(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


class _Template(Template):
    delimiter = "%%"


def _parameters(code: PolarCode, design: Design) -> dict[str, object]:
    layout, width = code.layout, code.crc_width
    polynomial = int(f"{code.crc.polynomial:0{width}b}"[::-1], 2) if code.crc else 0
    return {
        "N": design.n,
        "K": code.k,
        "L": design.list_size,
        "M": design.symbol_size,
        "KEEP": min(design.q, design.list_size),
        "P": design.processing_units,
        "Q": design.channel_bits,
        "PCMS": f"1'b{design.pcms:d}",
        "EXTRA_ADDERS": f"1'b{design.extra_adders:d}",
        "LLR": f"1'b{design.llr:d}",
        "BIT_REVERSED": f"1'b{code.bit_reversed:d}",
        "CRC_WIDTH": width,
        "CRC_POLYNOMIAL": f"32'h{polynomial:08x}",
        "CRC_RESIDUE": f"32'h{layout.check_offset:08x}",
        "FROZEN": _table(np.isin(np.arange(design.n), code.frozen), 1),
        "PAYLOAD": _table(np.asarray(layout.payload), 16),
        "COSET": _table(np.asarray(layout.scrambling)[::-1], 1)
        if len(layout.scrambling)
        else f"{design.n}'h0",
    }


def _table(words: Iterable[int], bits: int) -> str:
    """A concatenation with the first word on top, in lines that any tool will take."""
    binary = "".join(f"{int(word):0{bits}b}" for word in words)
    lines = (f"{len(part)}'h{int(part, 2):0{len(part) // 4}x}" for part in textwrap.wrap(binary, 256))
    return "{\n          " + ",\n          ".join(lines) + "\n      }"
