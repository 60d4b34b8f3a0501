# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar plot`"""

import argparse
from pathlib import Path

from ..figures import check_picture_path
from ..sim import Results, plot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", metavar="FILE", help="CSV or JSON from `sdpolar simulate`")
    parser.add_argument(
        "-o",
        "--output",
        metavar="PICTURE",
        help=".png, .svg or .pdf (default: the first FILE's name, as .png)",
    )
    parser.add_argument("--title", help="in place of the settings that the curves share")
    parser.add_argument("--label", action="append", help="a curve's name; give one for each curve, or none")
    parser.add_argument("--ber", action="store_true", help="draw the bit error rates too")


def run(args: argparse.Namespace) -> int:
    runs = [Results.load(path) for path in args.results]
    output = args.output or Path(args.results[0]).with_suffix(".png")
    check_picture_path(output, *args.results)
    plot(runs, output, title=args.title, labels=args.label, ber=args.ber)
    print(f"wrote {output}")
    return 0
