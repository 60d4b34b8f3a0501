# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar bench`: this machine's decoding speed, beside AFF3CT's and gr-fec's."""

import argparse
import json
import shutil
import sys
from typing import Any

from .._support.columns import aligned
from .._support.version import RELEASE
from ..bench.packet_table import PACKET_CASES
from ..bench.table import CASES, Case, has_gnuradio, measure
from ..decoder import instruction_sets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = [case.name for case in CASES + PACKET_CASES]
    parser.add_argument("--case", action="append", choices=names, help="only this case; may be repeated")
    parser.add_argument("--seconds", type=float, default=20.0, help="how long to measure (default: 20)")
    parser.add_argument("--instruction-set", choices=instruction_sets(), help="default: the fastest")
    parser.add_argument("--aff3ct", metavar="PATH", help="also run this AFF3CT 3 binary on the same codes")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def run(args: argparse.Namespace) -> int:
    if not 0 <= args.seconds < float("inf"):
        raise ValueError(f"--seconds {args.seconds} is no length of time; use a number such as 20")
    if args.aff3ct and not shutil.which(args.aff3ct):
        raise ValueError(f"--aff3ct {args.aff3ct} is not a program; give the path of AFF3CT's binary")
    cases = [case for case in CASES + PACKET_CASES if not args.case or case.name in args.case]
    if not has_gnuradio():
        print("GNU Radio is not installed: no gr-fec to compare with, and no flowgraph.", file=sys.stderr)
        cases = [case for case in cases if isinstance(case, Case) and case.how != "flowgraph"]
    print(f"Measuring for about {args.seconds:g} s...", file=sys.stderr)
    records = measure(cases, args.seconds, args.instruction_set, args.aff3ct)
    if args.json:
        print(json.dumps({"version": RELEASE, **records}, indent=2))
    else:
        tables = {"cases": _table, "packets": _packet_table}
        print("\n\n".join(table(records[name]) for name, table in tables.items() if records[name]))
    return 0


def _table(records: list[dict[str, Any]]) -> str:
    titles = {"aff3ct": "AFF3CT", "gr_fec": "gr-fec"}
    peers = [peer for peer in titles if any(peer in record for record in records)]
    header = ["case", "n", "k", "L", "Eb/N0", "precision", "us/frame", "failing", "Mb/s", "FER"]
    for peer in peers:
        header += [f"x {titles[peer]}", "its us", *(["its failing"] if peer == "aff3ct" else []), "its FER"]
    table = aligned([header, *(_row(record, peers) for record in records)], labels=True)
    names = ", ".join(sorted({record["instruction_set"] for record in records}))
    return (
        f"{table}\nInstruction set: {names}. Mb/s counts payload bits. "
        '"failing" is the us for a frame that fails every list: an adaptive decoder\'s worst case.'
    )


def _packet_table(records: list[dict[str, Any]]) -> str:
    header = ["case", "measure", "us/packet", "FER", "baseline", "its us", "ratio"]
    rows = [
        [
            *(it["case"], it["measure"], f"{it['us_per_packet']:.1f}", _error_rate(it), it["baseline"]),
            *(f"{it['baseline_us']:.1f}", f"{it['ratio']:.2f}"),
        ]
        for it in records
    ]
    return (
        f"{aligned([header, *rows], labels=True)}\nPacketCode(0.5), 16 to 250 bytes at random, L=8, 2.0 dB."
    )


def _row(record: dict[str, Any], peers: list[str]) -> list[str]:
    row = [str(record[name]) for name in ("case", "n", "k", "list_size", "ebn0_db", "precision")]
    row += [_time(record), _time(record["failing"]), f"{record['payload_mbps']:.0f}", _error_rate(record)]
    for peer in peers:
        theirs = record.get(peer, {})
        row += [f"{theirs['ratio']:.1f}" if theirs else "-", _time(theirs)]
        if peer == "aff3ct":
            row.append(_time(theirs.get("failing")))
        row.append(_error_rate(theirs) if theirs else "-")
    return row


def _time(figures: dict[str, Any] | None) -> str:
    return f"{figures['us_per_frame']:.2f}" if figures else "-"


def _error_rate(figures: dict[str, Any]) -> str:
    frames, errors = figures["frames"], figures["frame_errors"]
    if not frames:
        return "-"
    return f"{errors / frames:.1e}" if errors else f"0/{frames}"
