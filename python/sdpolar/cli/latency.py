# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar latency`: the speed and the parts of one hardware design, or of many."""

import argparse
import csv
import dataclasses
import math
import sys
from collections.abc import Sequence
from typing import IO, Any

from .._support.figures import save_figure
from .._support.files import atomic_write
from ..hardware import Hardware
from ..hardware.explore import leanest, speed_up
from ..hardware.published import published_area
from .chip_options import add_chip_arguments, chips_from, refuse_flags_beside_paper
from .latency_tables import paper_tables, sweep_table
from .paths import OutputOrDash, Picture


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_chip_arguments(parser)
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--paper", action="store_true", help="compute the paper's tables, beside its values")
    task.add_argument(
        "--deadline",
        type=float,
        metavar="US",
        help="find the designs with the fewest parts within this many microseconds; M and P default to all",
    )
    parser.add_argument(
        "--csv", type=OutputOrDash, metavar="FILE", help="write every figure of each design; - for the screen"
    )
    parser.add_argument(
        "--plot", type=Picture, metavar="FILE", help="draw latency and speed-up: .png, .svg or .pdf"
    )


def run(args: argparse.Namespace) -> int:
    if args.paper:
        refuse_flags_beside_paper(args, add_arguments)
        print(paper_tables())
        return 0
    if args.deadline is None:
        chips = shown = chips_from(args)
    elif 0 < args.deadline < math.inf:
        chips = chips_from(args, search=("symbol_size", "processing_units"))
        shown = leanest(chips, args.deadline)
    else:
        raise ValueError(f"--deadline {args.deadline} is no time; give microseconds above 0")
    if args.plot:
        from ..hardware import pictures

        save_figure(pictures.draw_sweep(chips, args.deadline), args.plot)
    if not shown:
        best = min(chips, key=lambda chip: (chip.cycles, chip.processing_units))
        print(
            f"sdpolar latency: no design meets {args.deadline:g} µs; the fastest is {_sizes(best)}, "
            f"with {best.microseconds:.4g} µs at {best.clock_mhz:g} MHz",
            file=sys.stderr,
        )
        return 1
    records = [_record(chip) for chip in shown]
    if args.csv == "-":
        _write_csv(sys.stdout, records)
        return 0
    if args.csv:
        with atomic_write(args.csv) as file:
            _write_csv(file, records)
    if args.deadline is not None:
        print(f"The fewest adders, comparators and memory bits within {args.deadline:g} µs:")
    print(_report(chips[0]) if len(chips) == 1 else sweep_table(records))
    return 0


def _record(chip: Hardware) -> dict[str, Any]:
    """The CSV's columns. New ones go at the end."""
    return {
        "n": chip.design.n,
        "k": chip.code.k,
        "coded_length": chip.code.coded_length,
        "list_size": chip.list_size,
        "symbol_size": chip.symbol_size,
        "q": chip.q,
        "processing_units": chip.processing_units,
        "pcms": int(chip.pcms),
        "channel_bits": chip.channel_bits,
        "clock_mhz": chip.clock_mhz,
        "schedule": chip.schedule,
        "cycles": chip.cycles,
        **dataclasses.asdict(chip.breakdown),
        "microseconds": chip.microseconds,
        "speed_up": speed_up(chip),
        "coded_mbps": chip.coded_mbps,
        "payload_mbps": chip.payload_mbps,
        "memory_bits": chip.memory_bits,
        **dataclasses.asdict(chip.components),
        "paper_area_mm2": published_area(chip),
        "messages": chip.messages,
    }


def _write_csv(file: IO[str], records: Sequence[dict[str, Any]]) -> None:
    writer = csv.DictWriter(file, list(records[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)


def _sizes(chip: Hardware) -> str:
    return f"L={chip.list_size}, M={chip.symbol_size}, q={chip.q}, P={chip.processing_units}"


def _report(chip: Hardware) -> str:
    code, spent, parts = chip.code, chip.breakdown, chip.components
    decided = code.segment_count * (chip.symbols - chip.frozen_symbols)
    segments = f"{code.segment_count} codewords of " * (code.segment_count > 1)
    extra = f", {parts.extra_adders} of them extra for S-COMBS" * (parts.extra_adders > 0)
    lines = {
        "code": f"({code.coded_length}, {code.k}), {segments}N={chip.design.n} "
        f"with {chip.frozen_symbols} of {chip.symbols} symbols frozen",
        "design": f"{_sizes(chip)}, {'PCMS' if chip.pcms else 'no PCMS'}, {chip.schedule} schedule"
        + ", LLR messages" * chip.design.llr,
        "latency": f"{chip.cycles} cycles, {chip.microseconds:.2f} µs at {chip.clock_mhz:g} MHz",
        "  B-TRANS": f"{spent.b_trans}",
        "  S-COMBS": f"{spent.s_combs} ({chip.s_combs_per_symbol} for each of {decided} symbols)",
        "  pruning": f"{spent.pruning} ({chip.pruning_per_symbol} for each)",
        "speed-up": f"{speed_up(chip):.2f}, T(1)/T(M)",
        "throughput": f"{chip.coded_mbps:.1f} Mb/s coded, {chip.payload_mbps:.1f} Mb/s payload",
        "memory": f"{chip.memory_bits} bits of messages, from {chip.channel_bits}-bit channel values",
        "registers": f"{parts.register_bits} bits in pipelines, {parts.path_bits} in lists and partial sums",
        "adders": f"{parts.adders}{extra}",
        "comparators": f"{parts.comparators}, in the processing units and {parts.sorters} "
        f"{'rank' if chip.design.llr else 'bitonic'} sorters",
    }
    if area := published_area(chip):
        lines["area"] = f"{area} mm² at 90 nm (the paper's synthesis result, not computed)"
    return "\n".join(f"{name:<13}{text}" for name, text in lines.items())
