# SPDX-License-Identifier: GPL-3.0-or-later
"""Many designs for one code."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from ..code.fixed import FixedCode
from .chip import Hardware


def sweep(
    code: FixedCode,
    list_sizes: Sequence[int],
    symbol_sizes: Sequence[int],
    qs: Sequence[int | None],
    processing_units: Sequence[int],
    **options: Any,
) -> tuple[list[Hardware], list[str]]:
    """A chip for each combination that can be built, and the distinct reasons why others cannot.

    Every q of L or more is the same chip, and appears once. `options` go to `Hardware`.
    """
    chips, refusals = [], []
    for paths in dict.fromkeys(list_sizes):
        kept = dict.fromkeys(paths if q is None else min(q, paths) for q in qs)
        for size, q, units in itertools.product(
            dict.fromkeys(symbol_sizes), kept, dict.fromkeys(processing_units)
        ):
            try:
                chips.append(Hardware(code, paths, size, q, units, **options))
            except ValueError as error:
                refusals.append(str(error))
    return chips, list(dict.fromkeys(refusals))


def speed_up(chip: Hardware) -> float:
    """T(1) / T(M): against bit decisions with the same list, processing units and PCMS."""
    baseline = Hardware(chip.code, chip.list_size, 1, None, chip.processing_units, pcms=chip.pcms)
    return baseline.cycles / chip.cycles


def leanest(chips: Iterable[Hardware], deadline_us: float) -> list[Hardware]:
    """The chips within the deadline that no other beats on adders, comparators and memory at once.

    A smaller L or q loses frames, so a chip competes only with those of the same L and q. Among equal
    counts the faster wins. The result has the fewest adders and comparators first, for each L and q.
    """
    costs = {}
    for chip in chips:
        if chip.microseconds <= deadline_us:
            parts = chip.components
            costs[chip] = (parts.adders, parts.comparators, chip.memory_bits)
    kept: list[Hardware] = []
    for chip in sorted(costs, key=lambda c: (c.list_size, c.q, sum(costs[c][:2]), c.memory_bits, c.cycles)):
        rivals = (costs[other] for other in kept if (other.list_size, other.q) == (chip.list_size, chip.q))
        if not any(all(a <= b for a, b in zip(rival, costs[chip], strict=True)) for rival in rivals):
            kept.append(chip)
    return kept
