# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulation leaves behind."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..code.arrays import Bits
from .design import Design


class Operation(IntEnum):
    """What the processing units do in a cycle. They are idle while they wait for the sorter."""

    IDLE = 0
    F = 1
    G = 2
    S_COMBS = 3


#: One clock cycle. `stage` is t of the S_t being made, and bit i of `sorter_rows` is set if row i
#: of the pruning network works. The other fields after `stage` count what is busy.
CYCLE = np.dtype(
    [
        ("symbol", np.int32),
        ("operation", np.uint8),
        ("stage", np.uint8),
        ("processing_units", np.int32),
        ("extra_adders", np.int32),
        ("screened", np.int32),
        ("sorters", np.int32),
        ("sorter_rows", np.uint32),
    ]
)


class Decision(NamedTuple):
    """The list after a symbol, which took effect once `cycle` cycles of its codeword had passed.

    The arrays have an entry for each path, best first: whether it exists, the path it grew from, its
    symbol (first bit on top), and its message. A bypassed symbol has no messages, and gives zeros.
    """

    cycle: int
    bypassed: bool
    alive: np.ndarray
    parents: np.ndarray
    symbols: np.ndarray
    messages: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class CodewordTrace:
    """One codeword's way through the chip.

    Attributes:
        channel: the stimulus, LL pairs of x = u B_N F^n, shape (N, 2).
        frozen_bits: each symbol's frozen bits as a number, first bit on top.
        cycles: a `CYCLE` record for each cycle.
        messages: what the adders put out in each cycle.
        decisions: one for each symbol.
        bits, crc_ok, rank: the outputs.
    """

    channel: np.ndarray
    frozen_bits: np.ndarray
    cycles: np.ndarray
    messages: list[np.ndarray]
    decisions: list[Decision]
    bits: Bits
    crc_ok: bool
    rank: int


@dataclass(frozen=True, eq=False, repr=False)
class FrameRecords:
    """A frame's codewords, in the order decoded."""

    design: Design
    clock_mhz: float
    sorter_rows: tuple[str, ...]
    codewords: list[CodewordTrace]

    @cached_property
    def cycles(self) -> np.ndarray:
        """A `CYCLE` record for each cycle of the frame."""
        return np.concatenate([codeword.cycles for codeword in self.codewords])
