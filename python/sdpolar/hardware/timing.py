# SPDX-License-Identifier: GPL-3.0-or-later
"""The latency formula: T(M) = (1 - gamma)(N/M)(T_S + T_N) + T_B, with whole symbols counted.

The simulator uses nothing from here but `Breakdown`, so that each checks the other.
"""

from dataclasses import dataclass

from .design import Design


@dataclass(frozen=True)
class Breakdown:
    """Cycles by what they are spent on. Where sorting overlaps adding, the cycle is in `s_combs`."""

    b_trans: int
    s_combs: int
    pruning: int

    @property
    def total(self) -> int:
        return self.b_trans + self.s_combs + self.pruning


def b_trans_cycles(design: Design) -> int:
    """T_B. Stage S_t is visited 2^t times, and each time has L N / 2^t nodes for P units."""
    stages = range(2 if design.pcms else 1, design.b_trans_stages + 1)
    return sum(_ceil(design.list_size * design.n >> t, design.processing_units) << t for t in stages)


def s_combs_cycles(design: Design) -> int:
    """T_S, for one symbol: the sum over i = 1 ... m of ceil(2^(2^i) L / 4P).

    Without extra adders each term counts all M / 2^i nodes of its stage.
    """
    return sum(
        _ceil(
            design.list_size << (1 << i) if design.extra_adders else design.s_combs_additions(i),
            design.shared_adders,
        )
        for i in range(1, design.s_combs_stages + 1)
    )


def pruning_cycles(design: Design) -> int:
    """T_N: the cycles from a symbol's last message to its survivors."""
    paths, q = design.list_size, design.q
    if design.symbol_size == 1:
        return 0
    if not design.two_stage:
        return (design.shared_adders // paths).bit_length() if design.overlapping else design.symbol_size
    # Each path has units that pick q of 2L. A tree ends with one that also takes its own last output.
    if design.overlapping:
        width, target, cycles = design.shared_adders // paths, 2 * paths - q, 1
    else:
        width, target, cycles = 1 << design.symbol_size, q, 0
    while width > target:
        full, rest = divmod(width, 2 * paths)
        width = full * q + min(rest, q)
        cycles += 1
    return cycles + (q - 1).bit_length()


def _ceil(work: int, each_cycle: int) -> int:
    return -(-work // each_cycle)
