# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that `sdpolar send` and `sdpolar receive` share, and their defaults for radio and for sound."""

import argparse
import math
import re
from collections.abc import Mapping
from typing import Any

from ..code.scalars import as_integer, as_real
from ..formats.signal_files import FORMATS, canonical
from ..modem.band import Band
from .paths import Input, OutputOrDash

SAMPLES_PER_SYMBOL = 4
#: The flags' defaults. For radio, a rate that is not given follows from the other.
RADIO: dict[str, Any] = {
    "offset": 0.0,
    "preamble_scale": 1,
    "modulation": "qpsk",
    "rate": "1/2",
    "packet_size": 1000,
    "max_speed_error": 0.0,
}
SOUND: dict[str, Any] = {
    "sample_rate": 48000.0,
    "symbol_rate": 2000.0,
    "offset": 1850.0,
    "preamble_scale": 5,
    "modulation": "qpsk",
    "rate": "1/8",
    "packet_size": 128,
    "max_speed_error": 1.0,
}
_RADIO_SAMPLE_RATE = 1e6


def hertz(text: str) -> float:
    """A number such as 48000, 2.4e6, 50k or 2.4M."""
    power = {"k": "e3", "K": "e3", "M": "e6"}.get(text[-1:])
    return float(text[:-1] + power if power else text)


def defaults_of(name: str) -> str:
    """For a flag's help."""
    sound = f"; for sound, {SOUND[name]}" if SOUND[name] != RADIO[name] else ""
    return f"(default: {RADIO[name]}{sound})"


def add_modem_arguments(parser: argparse.ArgumentParser) -> None:
    # Otherwise argparse takes -300e3 and -300k for flags.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument("input", type=Input, nargs="?", default="-", help="a file (default: standard input)")
    parser.add_argument(
        "-o", "--output", type=OutputOrDash, default="-", metavar="FILE", help="(default: standard output)"
    )
    parser.add_argument("--quiet", action="store_true", help="report only what went wrong")
    group = parser.add_argument_group("signal", "Both ends must agree. Rates may be written as 50k or 2.4M.")
    group.add_argument(
        "--format", type=canonical, choices=FORMATS, help="of the samples (default: by the name, else cf32)"
    )
    for flag, help in {
        "--sample-rate": "(default: the file's own, else 4 times --symbol-rate, else 1M; for sound, 48k)",
        "--symbol-rate": f"(default: a quarter of the sample rate; for sound, {SOUND['symbol_rate']:g})",
        "--offset": f"the signal's centre (default: 0; for sound, a carrier of {SOUND['offset']:g})",
    }.items():
        group.add_argument(flag, type=hertz, metavar="HZ", help=help)
    group.add_argument(
        "--preamble-scale",
        type=int,
        metavar="N",
        help=f"1 to 16: a longer preamble, for the lowest rates {defaults_of('preamble_scale')}",
    )


def settle(args: argparse.Namespace, is_complex: bool, recorded: Mapping[str, Any]) -> Band:
    """Gives each flag that was left out the recording's own value, else its default."""
    if args.output == "":
        raise ValueError("name a file with -o, or - for standard output")
    defaults = RADIO if is_complex else SOUND
    for name in ("sample_rate", "symbol_rate", "offset", "preamble_scale"):
        label, value = f"--{name.replace('_', '-')}", getattr(args, name)
        if value is None and recorded.get(name) is not None:
            label, value = f"the recording's {name}", recorded[name]
        if value is not None and name == "preamble_scale":
            value = as_integer(value, label, 1, 16)
        elif value is not None:
            value = as_real(value, label)
            if not math.isfinite(value) or (value <= 0 and name != "offset"):
                raise ValueError(f"{label} must be a {'finite' if name == 'offset' else 'positive'} number")
        setattr(args, name, value)
    for name, value in defaults.items():
        if getattr(args, name, None) is None:
            setattr(args, name, value)
    sample_rate = args.sample_rate or SAMPLES_PER_SYMBOL * (args.symbol_rate or 0) or _RADIO_SAMPLE_RATE
    return Band(sample_rate, args.symbol_rate or sample_rate / SAMPLES_PER_SYMBOL, args.offset, is_complex)
