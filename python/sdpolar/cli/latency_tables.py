# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables that `sdpolar latency` prints."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import reference
from .._support.columns import aligned
from ..hardware import Hardware, published

_SWEEP_COLUMNS = {
    "L": "{list_size}",
    "M": "{symbol_size}",
    "q": "{q}",
    "P": "{processing_units}",
    "schedule": "{schedule}",
    "cycles": "{cycles}",
    "µs": "{microseconds:.2f}",
    "T(1)/T(M)": "{speed_up:.2f}",
    "coded Mb/s": "{coded_mbps:.1f}",
    "payload Mb/s": "{payload_mbps:.1f}",
    "memory bits": "{memory_bits}",
    "adders": "{adders}",
    "comparators": "{comparators}",
}


def sweep_table(records: Sequence[dict[str, Any]]) -> str:
    """A line for each design."""
    rows = [{name: cell.format(**record) for name, cell in _SWEEP_COLUMNS.items()} for record in records]
    if any(record["paper_area_mm2"] for record in records):
        for row, record in zip(rows, records, strict=True):
            row["paper's mm²"] = str(record["paper_area_mm2"] or "")
    return _table(rows)


def paper_tables() -> str:
    """Tables I to III and the memory counts, each computed and beside the printed value."""
    code = published.paper_code()
    additions, latency, speed = [], [], []
    for size, printed in published.ADDITIONS.items():
        counts = [reference.Additions(), reference.Additions()]
        reference.recursive_combination(np.zeros((1, size, 2)), additions=counts[0])
        reference.direct_mapping(np.zeros((1, size, 2)), additions=counts[1])
        recursive, direct = (f"{ours.count} ({theirs})" for ours, theirs in zip(counts, printed, strict=True))
        additions.append({"M": str(size), "recursive combination": recursive, "direct mapping": direct})
    for paper in published.DESIGNS:
        chip = Hardware(code, symbol_size=paper.symbol_size, q=paper.q, pcms=paper.pcms)
        sizes = {"M": str(chip.symbol_size), "q": str(chip.q)}
        if paper.latency:
            gamma = round(chip.frozen_symbols / chip.symbols, 3)
            computed = (gamma, chip.s_combs_per_symbol, chip.pruning_per_symbol, chip.cycles)
            cells = zip(("gamma", "T_S", "T_N", "cycles"), computed, paper.latency, strict=True)
            latency.append(sizes | {name: f"{ours} ({theirs})" for name, ours, theirs in cells})
        speed.append(
            sizes
            | {
                "PCMS": "yes" if chip.pcms else "no",
                "µs": f"{chip.microseconds:.2f} ({paper.microseconds:.2f})",
                "coded Mb/s": f"{chip.coded_mbps:.1f} ({paper.coded_mbps})",
                "memory bits": f"{chip.memory_bits} ({published.MEMORY_BITS[chip.pcms]})",
                "paper's mm²": f"({paper.area_mm2})",
            }
        )
    return "\n\n".join(
        [
            "Computed values, with the paper's in brackets: (1024, 480) code, L=4, P=64, 500 MHz.",
            f"Table I: additions for one symbol\n{_table(additions)}",
            f"Table II: latency\n{_table(latency)}\nThe paper's 2069 comes from its rounded gamma.",
            f"Table III: speed and size\n{_table(speed)}\nArea is the paper's own, at 90 nm.",
        ]
    )


def _table(rows: Sequence[dict[str, str]]) -> str:
    return aligned([list(rows[0]), *(list(row.values()) for row in rows)])
