# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts a design's parts, on the units that the simulator runs."""

import math
from dataclasses import dataclass

from .design import Design
from .units.clock import Clock
from .units.combination import stage_registers
from .units.pruning import PruningNetwork
from .units.screening import key_bits


@dataclass(frozen=True)
class Components:
    """The parts of a chip besides its message memory.

    Attributes:
        adders: four in each processing unit, or three with LLRs, and the extra ones.
        extra_adders: those beyond 4P that the early S-COMBS stages need. With LLRs, all that S-COMBS uses.
        comparators: two in each processing unit, or one with LLRs, and those in the sorters.
        sorters: units of up to 2L inputs: bitonic, or with LLRs rank sorters, counted as comparing all pairs.
        register_bits: messages in flight, between S-COMBS stages and before each row of sorters.
        path_bits: the output list and the partial sums, N bits each for every path.
    """

    adders: int
    extra_adders: int
    comparators: int
    sorters: int
    register_bits: int
    path_bits: int


def count_components(design: Design) -> Components:
    clock = Clock()
    rows = PruningNetwork(design, clock).rows
    each = [math.comb(row.sorter.inputs, 2) if design.llr else row.sorter.comparators for row in rows]
    sorting = sum(row.units.capacity * count for row, count in zip(rows, each, strict=True))
    in_flight = sum(bank.bits for bank in stage_registers(design, clock).values())
    return Components(
        adders=design.adders,
        extra_adders=design.own_adders,
        comparators=(1 if design.llr else 2) * design.processing_units + sorting,
        sorters=sum(row.units.capacity for row in rows),
        register_bits=in_flight + sum(row.lanes * row.width for row in rows) * key_bits(design),
        path_bits=2 * design.list_size * design.n,
    )
