# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that choose a code and a decoder, the same in every subcommand."""

import argparse
import warnings
from typing import Any

from .. import nr
from ..code import FixedCode, PolarCode, TunedCode, read_frozen
from ..code.construction import as_length
from ..code.crc import DEFAULT_CRC, NAMED_CRCS, as_crc
from ..code.frozen_file import HOLDS
from ..code.polar import count_unfrozen
from ..code.scalars import read_fraction, read_integer
from ..decoder import LIST_SIZES, PRECISIONS, SYMBOL_SIZES
from ..diagnosis import two_defaults
from ..packet import PacketCode
from ..packet.sizes import VERSIONS
from .paths import Input

_READING_FLAGS = ("holds", "counted_from", "reversed_positions")
_CRC_FLAGS = ("crc", "crc_initial", "crc_final_xor")
_DESIGN_FLAGS = (*_CRC_FLAGS, "construction", "frozen", *_READING_FLAGS, "systematic", "natural_order")
_CODEWORD_FLAGS = ("n", "k", "tuned", "detection_bits", *_DESIGN_FLAGS)


def add_polar_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Adds the flags that describe a `PolarCode` or a `TunedCode`, and returns their group."""
    group = parser.add_argument_group("code", "With neither -n nor -k, the paper's (1024, 480) code.")
    group.add_argument(
        "-n", "--n", type=int, help="code length, a power of two from 8 to 32768; with --tuned, any from 32"
    )
    group.add_argument("-k", "--k", type=int, help="payload bits (default: n/2 less the CRC)")
    group.add_argument("--tuned", action="store_true", help="the strongest code, for -L 1024 --adaptive")
    group.add_argument(
        "--detection-bits",
        type=int,
        metavar="D",
        help="with --tuned: 1 wrong frame in 2^D passes (default: 0)",
    )
    group.add_argument(
        "--crc", help=f"none, WIDTH:POLYNOMIAL, or one of {', '.join(NAMED_CRCS)} (default: crc32c)"
    )
    group.add_argument(
        "--crc-initial",
        type=int,
        metavar="VALUE",
        help="the CRC's start value: 0 in 3GPP (default: all ones)",
    )
    group.add_argument("--crc-final-xor", type=int, metavar="VALUE", help="XORed onto the CRC (default: 0)")
    group.add_argument(
        "--construction", metavar="NAME", help="default, bhattacharyya:Z0, ga:ESN0_DB, pw or nr"
    )
    group.add_argument(
        "--frozen", type=Input, metavar="FILE", help="frozen positions, a mask or a ranking, from any tool"
    )
    group.add_argument("--holds", choices=HOLDS, help="what that file lists, if it is in doubt")
    group.add_argument("--counted-from", type=int, choices=(0, 1), help="its first position, if in doubt")
    group.add_argument("--reversed-positions", action="store_true", help="its positions are bit-reversed")
    group.add_argument("--systematic", action="store_true", help="put the payload in the codeword")
    group.add_argument("--natural-order", action="store_true", help="do not bit-reverse the codeword")
    return group


def add_code_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the flags that `code_from` reads."""
    group = add_polar_arguments(parser)
    other = group.add_mutually_exclusive_group()
    other.add_argument("--code", type=Input, metavar="FILE", help="a code file from `sdpolar construct`")
    other.add_argument("--packet-rate", type=rate, metavar="R", help="packets of any length, at this rate")
    other.add_argument("--nr", metavar="CHANNEL", help="5G NR: pbch, pdcch:A,E[,RNTI] or uci:A,E")
    group.add_argument(
        "--packet-version",
        type=int,
        choices=VERSIONS,
        help="2 is stronger with -L 1024 --adaptive (default: 1)",
    )


def code_from(args: argparse.Namespace) -> FixedCode | PacketCode:
    """The code that the flags name: a `PacketCode` for --packet-rate, else a `FixedCode`."""
    if args.packet_version is not None and args.packet_rate is None:
        raise ValueError("--packet-version describes the packets of --packet-rate, which is not given")
    chosen = given_flags(args, ("code", "packet_rate", "nr"))
    if not chosen:
        return polar_code_from(args)
    if extra := given_flags(args, _CODEWORD_FLAGS):
        raise ValueError(f"{chosen[0]} names the whole code; leave out {', '.join(extra)}")
    if args.code is not None:
        return PolarCode.load(args.code)
    if args.nr is not None:
        return _nr_channel(args.nr)
    return PacketCode(rate=args.packet_rate, version=args.packet_version or 1)


def polar_code_from(args: argparse.Namespace) -> PolarCode | TunedCode:
    """The code that the flags of `add_polar_arguments` name."""
    n = two_defaults.N if args.n is None else args.n
    if args.tuned:
        if extra := given_flags(args, _DESIGN_FLAGS):
            raise ValueError(
                f"--tuned designs the code from -n, -k and --detection-bits; leave out {', '.join(extra)}"
            )
        return TunedCode(n, n // 2 if args.k is None else args.k, args.detection_bits or 0)
    if args.detection_bits is not None:
        raise ValueError("--detection-bits needs --tuned; for other codes, choose a --crc")
    crc = as_crc(DEFAULT_CRC if args.crc is None else args.crc, args.crc_initial, args.crc_final_xor)
    k = max(n // 2 - (crc.width if crc else 0), 1) if args.k is None else args.k
    construction, frozen = args.construction, None
    if args.n is None and args.k is None:
        k = two_defaults.K
        if construction is None and args.frozen is None:
            construction = two_defaults.PAPER
    elif args.k is None and crc and n // 2 <= crc.width:
        warnings.warn(
            f"n={n} is too short for the default k with {crc.width} CRC bits, so k is 1; give -k or --crc",
            stacklevel=1,
        )
    if args.frozen is not None:
        reading = {name: getattr(args, name) for name in _READING_FLAGS}
        frozen = read_frozen(args.frozen, n, count_unfrozen(as_length(n), k, crc), **reading)
    elif stray := given_flags(args, _READING_FLAGS):
        raise ValueError(f"{stray[0]} describes the file of --frozen, which is not given")
    return PolarCode(n, k, crc, construction, frozen, args.systematic, not args.natural_order)


def add_decoder_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the flags that `decoder_options` reads."""
    group = parser.add_argument_group("decoder")
    group.add_argument(
        "-L",
        "--list-size",
        type=int,
        choices=LIST_SIZES,
        default=4,
        metavar="L",
        help=f"paths kept: a power of two up to {LIST_SIZES[-1]} (default: %(default)s)",
    )
    group.add_argument(
        "-M",
        "--symbol-size",
        type=int,
        choices=SYMBOL_SIZES,
        default=8,
        help="bits decided at once (default: %(default)s)",
    )
    group.add_argument("-q", "--q", type=int, help="candidates kept for each path (default: the list size)")
    group.add_argument("--precision", choices=PRECISIONS, default="auto", help="arithmetic (default: auto)")
    group.add_argument("--adaptive", action="store_true", help="try shorter lists first")
    group.add_argument("--threads", type=int, default=1, help="threads that share a batch (default: 1)")


def decoder_options(args: argparse.Namespace) -> dict[str, Any]:
    """Keyword arguments for `Decoder`."""
    names = ("list_size", "symbol_size", "q", "precision", "adaptive", "threads")
    return {name: getattr(args, name) for name in names}


def rate(text: str) -> float:
    """An argparse type: a decimal number or a fraction such as 2/3."""
    return read_fraction(text)


def given_flags(args: argparse.Namespace, names: tuple[str, ...]) -> list[str]:
    """The flags among `names` that the command line has."""
    values = {name: getattr(args, name, None) for name in names}
    given = [name for name, value in values.items() if value is not None and value is not False]
    return [("-" if len(name) == 1 else "--") + name.replace("_", "-") for name in given]


def _nr_channel(text: str) -> FixedCode:
    name, _, rest = text.lower().partition(":")
    try:
        numbers = [read_integer(part) for part in rest.split(",")] if rest else []
    except ValueError:
        numbers = None
    counts = {"pbch": (0,), "pdcch": (2, 3), "uci": (2,)}
    if numbers is None or len(numbers) not in counts.get(name, ()):
        raise ValueError(f"--nr {text} is not pbch, pdcch:A,E[,RNTI] or uci:A,E (A payload bits in E coded)")
    return getattr(nr, name.capitalize())(*numbers)
