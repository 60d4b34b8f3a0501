# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar synthesise`: the RTL core's area and critical path in standard cells."""

import argparse

from .._support.figures import save_figure
from ..hardware import areas
from ..hardware.rtl import synthesis, tools
from ..hardware.rtl.sources import buildable, core_sources
from .chip_options import DEFAULT_CLOCK_MHZ, add_chip_arguments, chips_from, refuse_flags_beside_paper
from .paths import Input, Picture


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_chip_arguments(parser)
    parser.add_argument(
        "--paper",
        action="store_true",
        help="test the paper's claims on its six designs, and add one with LLRs; -P adds other sizes",
    )
    parser.add_argument(
        "--liberty", type=Input, metavar="FILE", help="the cell library (default: Debian's OSU 0.18 µm cells)"
    )
    parser.add_argument(
        "--plot", type=Picture, metavar="FILE", help="draw area and efficiency: .png, .svg or .pdf"
    )


def run(args: argparse.Namespace) -> int:
    if args.paper:
        refuse_flags_beside_paper(args, add_arguments, but=("processing_units", "liberty", "plot"))
        chips = areas.paper_chips([chip.processing_units for chip in chips_from(args)])
    else:
        chips = chips_from(args)
    if args.clock_mhz != DEFAULT_CLOCK_MHZ:
        raise ValueError("synthesis finds the clock that a design reaches; leave out --clock-mhz")
    sources = [core_sources(buildable(chip.code, chip.design), chip.design) for chip in chips]
    synthesis.require_tools()
    library = synthesis.Library.read(args.liberty)
    designs: list[areas.Built] = []
    for chip, files in zip(chips, sources, strict=True):
        tools.say(f"synthesising {len(designs) + 1} of {len(chips)}: {chip.design.name}")
        designs.append(areas.Built(chip, synthesis.synthesise_once(files, library)))
    print(
        f"{library.path.name}, with {library.nand} as one gate. Memories are flip-flops, and wires are ideal."
    )
    parts = [areas.area_table(designs), areas.speed_table(designs)]
    if args.paper:
        parts += [areas.claims_table(designs), areas.llr_gain(designs)]
    print("\n" + "\n\n".join(parts))
    if args.plot:
        save_figure(areas.draw_areas(designs), args.plot)
    return 0
