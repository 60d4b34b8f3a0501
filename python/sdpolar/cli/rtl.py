# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar rtl`: one hardware design as SystemVerilog, in a folder that stands alone."""

import argparse
import shlex

from .chip_options import add_chip_arguments, chips_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_chip_arguments(parser, several=False)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FOLDER",
        help="for the sources, a test bench and a page on both",
    )


def run(args: argparse.Namespace) -> int:
    (chip,) = chips_from(args)
    chip.write_rtl(args.output)
    print(f"wrote {args.output}: ({chip.code.coded_length}, {chip.code.k}) code, {chip.design.name}")
    print(
        f"A frame takes {chip.cycles} cycles. To run the test bench: make -C {shlex.quote(args.output)} test"
    )
    return 0
