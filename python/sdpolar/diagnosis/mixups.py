# SPDX-License-Identifier: GPL-3.0-or-later
"""The usual mix-ups between a sender and `sdpolar decode`. Each list includes no mix-up at all."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..code import Crc, FixedCode, PolarCode
from ..formats.soft import Reading
from ..formats.sources import RAW_FORMATS
from ..packet import Packet, PacketCode
from ..packet.sizes import VERSIONS
from .two_defaults import other_default

WRONG_SIGN = "the sign is wrong: positive must mean 1"
_GROUPS = {
    1: "the values are not reversed in groups",
    2: "each pair of values is swapped, as when QPSK gives Q before I",
    4: "each four values are in reverse order, as when 16-QAM gives the low bit first",
    8: "each eight values are in reverse order, as when bytes go out LSB first",
}
_COMPLEX = {
    "real": "only the real parts carry bits",
    "imag": "only the imaginary parts carry bits",
    "iq": "both I and Q carry bits",
}
_MIRRORED = "every second value has the wrong sign, as when QPSK locks 90 degrees off or is mirrored"
_CONSTRUCTIONS = ("default", "bhattacharyya:0.3", "bhattacharyya:0.5", "pw", "nr")
_CRCS = ("crc32c", "crc32", "crc24c", "crc16")
_RATES = ("1/8", "1/4", "1/3", "1/2", "2/3", "3/4", "5/6", "7/8", "9/10")


class Mixup(NamedTuple):
    cause: str
    cure: str
    #: Whether the cure is a change to the code.
    of_code: bool = False


BOTH_SIGNS = Mixup("the sign changes from frame to frame", "--either-sign")
MOVING_BOUNDARY = Mixup("the frame boundary slips: soft values are lost or added", "--find-boundary")


def format_mixups(reading: Reading, sample: np.ndarray) -> Iterator[tuple[list[Mixup], Reading]]:
    """Other types for the items of a file without a header, and each use of complex samples."""
    if sample.dtype.kind in "if" and not reading.hard and np.isin(sample, (0, 1)).all():
        yield [Mixup("the values are hard bits, 0 and 1", "--hard")], replace(reading, hard=True)
    others = [name for name in RAW_FORMATS if name != reading.format] if reading.format in RAW_FORMATS else []
    for name in (reading.format, *others):
        mixups = [Mixup(f"the file holds {name}", f"--format {name}")] * (name != reading.format)
        if np.dtype(RAW_FORMATS.get(name, sample.dtype)).kind != "c":
            yield mixups, replace(reading, format=name)
            continue
        for use, cause in _COMPLEX.items():
            more = [Mixup(cause, f"--complex {use}")] * (use != reading.complex)
            yield mixups + more, replace(reading, format=name, complex=use)


def order_mixups(reading: Reading) -> Iterator[tuple[list[Mixup], Reading]]:
    """Both signs, each order of the bits in a symbol or a byte, and each turn or mirror image of QPSK."""
    sign = Mixup(WRONG_SIGN, _toggle("--invert", not reading.invert))
    for group, flip in itertools.product(dict.fromkeys([reading.reverse, *_GROUPS]), (False, True)):
        mixups = [] if group == reading.reverse else [Mixup(_GROUPS[group], f"--reverse {group}")]
        mixups += [sign] * flip
        changed = replace(reading, reverse=group, invert=reading.invert != flip)
        yield mixups, changed
        if group <= 2:
            mirror = Mixup(_MIRRORED, _toggle("--conjugate", not reading.conjugate))
            yield [*mixups, mirror], replace(changed, conjugate=not reading.conjugate)


def code_mixups(code: FixedCode) -> list[tuple[list[Mixup], FixedCode]]:
    """Codes that are often taken for `code`, each of them once."""
    found: dict[FixedCode, list[Mixup]] = {code: []}
    others = (
        _polar(code) if isinstance(code, PolarCode) else _packet(code) if isinstance(code, Packet) else ()
    )
    for mixups, other in others:
        found.setdefault(other, [mixup._replace(of_code=True) for mixup in mixups])
    return [(mixups, other) for other, mixups in found.items()]


def _polar(code: PolarCode) -> Iterator[tuple[list[Mixup], FixedCode]]:
    natural, systematic = code.bit_reversed, not code.systematic
    order = Mixup(f"the codewords are {'not ' * natural}bit-reversed", _toggle("--natural-order", natural))
    form = Mixup(f"the code is {'not ' * code.systematic}systematic", _toggle("--systematic", systematic))
    same = {"frozen": code.frozen, "frozen_values": code.frozen_values}
    forms: list[tuple[list[Mixup], dict]] = [
        ([order], {"bit_reversed": not natural}),
        ([form], {"systematic": systematic}),
        ([order, form], {"bit_reversed": not natural, "systematic": systematic}),
    ]
    guesses = [(mixups, same | changes) for mixups, changes in forms]
    if twin := other_default(code):
        other = Mixup(twin.cause, twin.flag)
        guesses += [
            ([*mixups, other], {"frozen": twin.code.frozen} | more) for mixups, more in [([], {}), *forms]
        ]
    for name in _CONSTRUCTIONS:
        other = Mixup("the frozen set is another", f"--construction {name}")
        guesses.append(([other], {"construction": name}))
        if name == "default":  # up to n=1024, that of 5G and so of many other tools
            guesses += [([*mixups, other], {"construction": name} | changes) for mixups, changes in forms]
    for name in _CRCS:
        crc = Crc.named(name)
        frozen = same if crc.width == code.crc_width else {"construction": code.construction}
        cure = f"--crc {name}"
        if code.crc and code.crc != Crc(code.crc.width, code.crc.polynomial):
            cure += f" --crc-initial 0x{crc.initial:X} --crc-final-xor 0x0"
        guesses.append(([Mixup("the CRC is another", cure)], {**frozen, "crc": crc}))

    given = {"crc": code.crc, "systematic": code.systematic, "bit_reversed": code.bit_reversed}
    for mixups, changes in guesses:
        try:
            yield mixups, PolarCode(code.n, code.k, **{**given, **changes})
        except ValueError:  # Not every guess fits this n and k.
            continue


def _packet(code: Packet) -> Iterator[tuple[list[Mixup], FixedCode]]:
    plain = code.interleave
    cause = f"the packets are {'not ' * plain}interleaved"
    yield [Mixup(cause, _toggle("--no-interleave", plain))], Packet(code.sizes, not plain)
    for version in VERSIONS:
        other = PacketCode(str(code.sizes.rate), plain, version).for_payload(code.sizes.payload_bytes)
        yield [Mixup(f"the packets are of version {version}", f"--packet-version {version}")], other
    for rate in _RATES:
        other = PacketCode(rate, plain, code.version).for_payload(code.sizes.payload_bytes)
        yield [Mixup("the rate is another", f"--packet-rate {rate}")], other


def _toggle(flag: str, wanted: bool) -> str:
    return flag if wanted else f"without {flag}"
