# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that choose one or many hardware designs."""

import argparse
import sys
from collections.abc import Callable

from ..code.scalars import read_integer
from ..decoder import SYMBOL_SIZES
from ..hardware import Hardware
from ..hardware.design import LIST_SIZES, MESSAGES
from ..hardware.explore import sweep
from .options import add_code_arguments, code_from
from .packet_options import add_packet_size, frame_of

DEFAULT_CLOCK_MHZ = 500.0
DEFAULT_PACKET_SIZE = 64
MAX_DESIGNS = 10_000
#: For each size: its flags, what it is, its default, and what `all` stands for.
_SIZES = {
    "list_size": (("-L", "--list-size"), "paths kept (default: 4)", 4, LIST_SIZES),
    "symbol_size": (("-M", "--symbol-size"), "bits decided at once (default: 8)", 8, SYMBOL_SIZES),
    "q": (("-q", "--q"), "candidates kept for each path (default: the list size)", None, LIST_SIZES),
    "processing_units": (
        ("-P", "--processing-units"),
        "processing units (default: 64)",
        64,
        tuple(1 << p for p in range(13)),
    ),
}


def add_chip_arguments(parser: argparse.ArgumentParser, several: bool = True) -> None:
    """Adds the flags that `chips_from` reads. Without `several` they name just one design."""
    parser.set_defaults(several_designs=several)
    add_code_arguments(parser)
    add_packet_size(parser, DEFAULT_PACKET_SIZE)
    parser.add_argument("--packet-bytes", dest="packet_size", type=int, help=argparse.SUPPRESS)
    lists = "L, M, q and P each take a number, a list (2,4,8) or `all`."
    group = parser.add_argument_group("design", lists if several else None)
    for flags, text, _, _ in _SIZES.values():
        group.add_argument(*flags, nargs="+" if several else 1, metavar=flags[0][1], help=text)
    group.add_argument(
        "--clock-mhz", type=float, default=DEFAULT_CLOCK_MHZ, metavar="MHZ", help="(default: 500)"
    )
    group.add_argument("--no-pcms", action="store_true", help="store the channel, not the first stage")
    group.add_argument("--channel-bits", type=int, default=4, metavar="BITS", help="Q_ch (default: 4)")
    group.add_argument(
        "--no-extra-adders", action="store_true", help="never have over 4P adders, and take longer instead"
    )
    group.add_argument(
        "--messages",
        choices=MESSAGES,
        default="ll",
        help="the paper's LL pairs (default), or the leaner LLRs",
    )


def chips_from(args: argparse.Namespace, search: tuple[str, ...] = ()) -> list[Hardware]:
    """The designs that the flags name. The sizes in `search` default to `all`."""
    values = {name: _values(name, getattr(args, name) or ["all"] * (name in search)) for name in _SIZES}
    count = 1
    for name, choices in values.items():
        if len(choices) > 1 and not args.several_designs:
            raise ValueError(f"this builds one design, so {_SIZES[name][0][0]} takes one value")
        count *= len(choices)
    if count > MAX_DESIGNS:
        raise ValueError(f"the sweep has {count} designs, and the limit is {MAX_DESIGNS}; give fewer values")
    chips, refusals = sweep(
        frame_of(code_from(args), args),
        *values.values(),
        clock_mhz=args.clock_mhz,
        pcms=not args.no_pcms,
        channel_bits=args.channel_bits,
        extra_adders=not args.no_extra_adders,
        messages=args.messages,
    )
    if not chips:
        raise ValueError(refusals[0])
    for reason in refusals:
        # `all` means all that can be built, so its gaps need no excuse.
        name = reason.partition("=")[0]
        if name not in values or values[name] != list(_SIZES[name][3]):
            print(f"sdpolar {args.command}: left out: {reason}", file=sys.stderr)
    return chips


def refuse_flags_beside_paper(
    args: argparse.Namespace,
    add_arguments: Callable[[argparse.ArgumentParser], None],
    but: tuple[str, ...] = (),
) -> None:
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    defaults = vars(parser.parse_args(["--paper"]))
    if given := [
        name for name, value in defaults.items() if getattr(args, name) != value and name not in but
    ]:
        flags = ", ".join("--" + name.replace("_", "-") for name in given)
        raise ValueError(f"--paper prints the paper's own designs; leave out {flags}")


def _values(name: str, words: list[str]) -> list:
    flags, _, default, everything = _SIZES[name]
    values: list[int] = []
    for word in ",".join(words).split(",") if words else ():
        try:
            values += everything if word == "all" else [read_integer(word)]
        except ValueError:
            raise ValueError(f"{flags[0]} takes whole numbers or `all`, not {word!r}") from None
    return list(dict.fromkeys(values)) or [default]
