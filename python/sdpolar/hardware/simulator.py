# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame through the front end and the chip."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..code.arrays import Bits, Soft, as_soft
from ..code.fixed import FixedCode
from ..reference.frames import enough_heard, segments_of, warn_of_hard_bits
from .control import Machine
from .design import Design
from .quantiser import channel_pairs, quantise
from .records import Operation
from .timing import Breakdown
from .trace import Trace


@dataclass(frozen=True, eq=False)
class Run:
    """One simulated frame. Every count is taken from the simulation.

    Attributes:
        bits, crc_ok, rank: as in `sdpolar.Result`.
        cycles, breakdown: the clock ticks, and what the processing units did in them.
        memory_bits: the message memory that the units held.
        quantised: the input as the chip saw it; see `Hardware.quantise`.
        peak_use: for each resource, the most that one cycle used, and how many there are.
        trace: every cycle.
    """

    bits: Bits = field(repr=False)
    crc_ok: bool
    rank: int
    cycles: int
    breakdown: Breakdown
    memory_bits: int
    quantised: Soft = field(repr=False)
    peak_use: dict[str, tuple[int, int]] = field(repr=False)
    trace: Trace = field(repr=False)


def simulate(code: FixedCode, design: Design, clock_mhz: float, soft: ArrayLike) -> Run:
    layout = code.segment.layout
    segments = segments_of(code, soft)
    warn_of_hard_bits(segments, stacklevel=4)
    heard = all(enough_heard(layout, values) for values in segments)
    quantised = quantise(code, as_soft(soft, code.coded_length), design.channel_bits)
    codewords, ticks = [], 0
    peak_use: dict[str, tuple[int, int]] = {}
    for levels in segments_of(code, quantised):
        machine = Machine(code.segment, design)
        codewords.append(machine.decode(channel_pairs(layout, levels, design.channel_bits)))
        ticks += machine.clock.cycle
        for part in machine.resources:
            peak_use[part.name] = max(peak_use.get(part.name, (0, 0)), (part.peak, part.capacity))
    trace = Trace(design, clock_mhz, tuple(row.name for row in machine.network.rows), codewords)
    spent = np.bincount(trace.cycles["operation"], minlength=len(Operation)).tolist()
    return Run(
        bits=code.join_payload(np.array([codeword.bits for codeword in codewords])).reshape(-1),
        crc_ok=heard and all(codeword.crc_ok for codeword in codewords),
        rank=max(codeword.rank for codeword in codewords),
        cycles=ticks,
        breakdown=Breakdown(
            spent[Operation.F] + spent[Operation.G], spent[Operation.S_COMBS], spent[Operation.IDLE]
        ),
        memory_bits=machine.memory.bits,
        quantised=quantised,
        peak_use=peak_use,
        trace=trace,
    )
