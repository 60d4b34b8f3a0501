# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar simulate`"""

import argparse
import contextlib
import hashlib
import math
import os
import re
import sys
from pathlib import Path
from typing import Any

from .._support.figures import PICTURE_FORMATS
from ..code.scalars import read_integer
from ..decoder import PRECISIONS
from ..packet import PacketCode
from ..sim import plot, simulate
from ..sim.channel import BITS_PER_SYMBOL, MEDIA
from ..sim.counts import AXES
from ..sim.run import MAX_VALUES
from .options import add_code_arguments, add_decoder_arguments, code_from, decoder_options
from .paths import Output, Picture
from .progress import ProgressDisplay

_DEFAULT_EBN0 = [1.0, 1.5, 2.0, 2.5, 3.0]
_DECODER_KEYS = {"l": "list_size", "m": "symbol_size"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Otherwise argparse takes the range -2:1:0.5 for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add_code_arguments(parser)
    parser.add_argument(
        "--payload-bytes",
        "--packet-size",
        type=int,
        metavar="BYTES",
        help="with --packet-rate (default: 100)",
    )
    add_decoder_arguments(parser)
    parser.add_argument(
        "--decoder",
        action="append",
        type=_decoder,
        metavar="CHANGES",
        help="one of several decoders on the same noise, as changes to the decoder flags: L=8,q=2,adaptive",
    )

    link = parser.add_argument_group("channel", "POINTS are numbers, lists with commas, or START:STOP:STEP.")
    link.add_argument("--channel", type=str.lower, choices=MEDIA, default="awgn", help="(default: awgn)")
    link.add_argument(
        "--modulation", type=_plain, choices=list(BITS_PER_SYMBOL), default="bpsk", help="(default: bpsk)"
    )
    link.add_argument(
        "--k-factor", type=float, metavar="K", help="for rician: direct over scattered power, not in dB"
    )
    link.add_argument(
        "--coherence",
        type=int,
        metavar="SYMBOLS",
        help="for block fading: how long a fade lasts (default: 1)",
    )
    link.add_argument("--interleave", action="store_true", help="send the bits in a pseudo-random order")
    axis = link.add_mutually_exclusive_group()
    points: dict[str, Any] = {"type": _points, "nargs": "+", "metavar": "POINTS", "action": "extend"}
    axis.add_argument("--ebn0", help="Eb/N0 in dB, for payload bits (default: 1:3:0.5)", **points)
    axis.add_argument("--esn0", help="Es/N0 in dB", **points)
    axis.add_argument("--probability", help="of an erasure (bec) or a flip (bsc)", **points)

    extent = parser.add_argument_group("each point ends at")
    extent.add_argument("--errors", type=int, default=100, metavar="N", help="frame errors (default: 100)")
    extent.add_argument("--max-frames", type=int, metavar="N", help="frames (default: 1e7, if no other cap)")
    extent.add_argument("--max-seconds", type=float, metavar="S", help="seconds")

    how = parser.add_argument_group("running")
    how.add_argument("--seed", type=int, default=0, help="(default: 0)")
    how.add_argument("--workers", type=int, metavar="N", help="threads (default: one for each core)")
    how.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    how.add_argument(
        "-o", "--output", type=Output, metavar="FILE", help=".csv or .json; an existing one is continued"
    )
    how.add_argument("--extend", action="store_true", help="continue FILE with more points, errors or frames")
    how.add_argument(
        "--plot", type=Picture, metavar="PICTURE", help="draw the curves into a .png, .svg or .pdf"
    )
    how.add_argument("--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> int:
    code = code_from(args)
    options = {name: getattr(args, name) for name in ("channel", "modulation", "interleave", "payload_bytes")}
    options |= {name: getattr(args, name) for name in ("errors", "max_frames", "max_seconds", "seed")}
    # Left out unless given, because the options name the checkpoint.
    options |= {
        name: getattr(args, name) for name in ("k_factor", "coherence") if getattr(args, name) is not None
    }
    options["decoders"] = [decoder_options(args) | changes for changes in args.decoder or [{}]]
    lists = {name: getattr(args, name) for name in AXES if getattr(args, name)}
    axes = {name: [value for values in given for value in values] for name, given in lists.items()}
    options |= axes or {"ebn0": _DEFAULT_EBN0}
    if args.output and args.output.lower().rpartition(".")[2] in PICTURE_FORMATS:
        raise ValueError(f"--output {args.output} would get the counts, as JSON; for a picture use --plot")
    if args.extend and not args.output:
        raise ValueError("--extend continues the file of --output, which is not given")
    # A packet code's repr says all of it.
    fingerprint = "" if isinstance(code, PacketCode) else code.fingerprint
    output = args.output or _checkpoint(repr((code, fingerprint, options)))
    if output and os.path.isfile(output) and not args.quiet:
        print(f"found {output}", file=sys.stderr)

    try:
        with ProgressDisplay(args.quiet) as display:
            where = {"workers": args.workers, "scheduler": args.scheduler, "output": output}
            results = simulate(code, **options, **where, extend=args.extend, progress=display)
    except KeyboardInterrupt:
        if display.results:
            print(display.results)
        print("interrupted" + "; run the same command to continue" * bool(output), file=sys.stderr)
        return 130
    print(results)
    if args.plot:
        plot(results, args.plot)
    if output and not args.output:
        output.unlink(missing_ok=True)
    return 0


def _checkpoint(settings: str) -> Path | None:
    """Where a run without --output keeps its counts until it ends."""
    folder = Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")) / "sdpolar"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        print(f"cannot write to {folder}, so this run can be resumed only with --output", file=sys.stderr)
        return None
    return folder / f"{hashlib.sha256(settings.encode()).hexdigest()[:16]}.json"


def _plain(text: str) -> str:
    return text.lower().replace("-", "")


def _points(text: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(":" if ":" in text else ",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, a list or START:STOP:STEP") from None
    if ":" not in text:
        return numbers
    steps = (numbers[1] - numbers[0]) / numbers[2] if len(numbers) == 3 and numbers[2] else math.nan
    if not (steps == 0 or 1 - 1e-9 <= steps < MAX_VALUES):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not START:STOP:STEP with at most {MAX_VALUES} points, as in 1:3:0.5"
        )
    return [numbers[0] + index * numbers[2] for index in range(int(steps + 1e-9) + 1)]


def _decoder(text: str) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for item in text.lower().replace("-", "_").replace(",", " ").split():
        key, _, value = item.partition("=")
        key = _DECODER_KEYS.get(key, key)
        if key in ("list_size", "symbol_size", "q") and re.fullmatch(r"\d+(\.0*)?", value):
            changes[key] = read_integer(value)
        elif item in PRECISIONS or key == "precision":
            changes["precision"] = value or item
        elif item == "adaptive":
            changes[item] = True
        else:
            raise argparse.ArgumentTypeError(f"{item!r} is not L=N, M=N, q=N, a precision or adaptive")
    return changes
