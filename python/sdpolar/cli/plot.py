# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar plot`"""

import argparse
from pathlib import Path

from ..sim import load_curves, plot
from ..sim.counts import AXES
from .paths import Input, Picture, check_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "results",
        type=Input,
        nargs="+",
        metavar="FILE",
        help="our results, AFF3CT's output, or a CSV file with columns such as Eb/N0 and FER",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Picture,
        metavar="PICTURE",
        help=".png, .svg or .pdf (default: the first FILE's name, as .png)",
    )
    parser.add_argument("--title", help="in place of the settings that the curves share")
    parser.add_argument("--label", action="append", help="a curve's name; give one for each curve, or none")
    parser.add_argument("--ber", action="store_true", help="draw the bit error rates too")
    parser.add_argument(
        "--axis",
        type=str.lower,
        choices=list(AXES),
        help="what the SNR or first column is, in files that do not say",
    )


def run(args: argparse.Namespace) -> int:
    runs = [curve for path in args.results for curve in load_curves(path, args.axis)]
    output = args.output or Picture(Path(args.results[0]).with_suffix(".png"))
    check_files([output, *args.results])
    plot(runs, output, title=args.title, labels=args.label, ber=args.ber)
    print(f"wrote {output}")
    return 0
