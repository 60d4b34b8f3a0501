# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar trace`: one frame through the simulated chip, as a picture or as VCD."""

import argparse

import numpy as np

from .._support.figures import save_figure
from ..code import FixedCode
from ..code.arrays import Bits
from ..code.noise import noise_deviation
from ..code.scalars import as_integer, read_integer
from .chip_options import add_chip_arguments, chips_from
from .paths import Output, Picture

DEFAULT_PICTURE = "schedule.png"
MAX_PANELS = 6
MAX_DB = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_chip_arguments(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Picture,
        metavar="FILE",
        help=f"the picture: .png, .svg or .pdf (default: {DEFAULT_PICTURE}, or none with --vcd)",
    )
    parser.add_argument("--cycles", metavar="FIRST:END", help="the cycles to show unit by unit, or `all`")
    parser.add_argument(
        "--vcd", type=Output, metavar="FILE", help="write stimulus, signals and expected outputs"
    )
    parser.add_argument(
        "--ebn0", type=float, default=2.5, metavar="DB", help="the frame's Eb/N0 (default: 2.5)"
    )
    parser.add_argument("--seed", type=int, default=0, help="for its payload and noise (default: 0)")


def run(args: argparse.Namespace) -> int:
    chips = chips_from(args)
    if len(chips) > MAX_PANELS:
        raise ValueError(f"the flags name {len(chips)} designs, and a picture has room for {MAX_PANELS}")
    if args.vcd and len(chips) > 1:
        raise ValueError(f"a VCD holds one design, but the flags name {len(chips)}")
    window = _window(args.cycles, [chip.cycles for chip in chips])
    payload, soft = _noisy_frame(chips[0].code, args.ebn0, args.seed)
    runs = [chip.simulate(soft) for chip in chips]
    for chip, result in zip(chips, runs, strict=True):
        print(
            f"L={chip.list_size}, M={chip.symbol_size}, q={chip.q}, P={chip.processing_units}: "
            f"{chip.schedule} schedule, {result.cycles} cycles, "
            f"CRC {'passed' if result.crc_ok else 'failed'}, "
            f"{np.count_nonzero(result.bits != payload)} of {len(payload)} bits wrong"
        )
    if args.output or not args.vcd:
        from ..hardware import pictures

        path = args.output or DEFAULT_PICTURE
        save_figure(pictures.draw_schedules([result.trace for result in runs], window), path)
        print(f"wrote {path}")
    if args.vcd:
        runs[0].trace.write_vcd(args.vcd)
        print(f"wrote {args.vcd}")
    return 0


def _window(text: str | None, cycles: list[int]) -> tuple[int, int] | None:
    if text is None:
        return None
    try:
        first, end = (":" if text == "all" else text).split(":")
        start, stop = read_integer(first or "0"), read_integer(end) if end else max(cycles)
    except ValueError:
        raise ValueError(f"--cycles {text} is not FIRST:END, such as 100:160, or `all`") from None
    if not 0 <= start < min(stop, *cycles):
        raise ValueError(f"--cycles {text} are not in the frame, which has cycles 0:{min(cycles)}")
    return start, stop


def _noisy_frame(code: FixedCode, ebn0: float, seed: int) -> tuple[Bits, np.ndarray]:
    """A random payload, as BPSK in Gaussian noise."""
    if not abs(ebn0) <= MAX_DB:
        raise ValueError(f"--ebn0 {ebn0} is out of range; use -{MAX_DB} to {MAX_DB} dB")
    random = np.random.default_rng(as_integer(seed, "seed", 0))
    payload = random.integers(0, 2, code.k, np.uint8)
    noise = random.normal(0, noise_deviation(code, ebn0), code.coded_length)
    return payload, 2.0 * code.encode(payload) - 1 + noise
