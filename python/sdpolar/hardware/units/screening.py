# SPDX-License-Identifier: GPL-3.0-or-later
"""The mask-bit generator (MBG) and message screening (MSNG), and the keys that they hand the sorter.

From the top, a key is a valid bit, the message, and the complements of the path and the symbol. So no
two valid keys are equal, and a tie goes to the lower path, then the lower symbol. A masked key is 0.
"""

from typing import NamedTuple

import numpy as np

from ...code.fixed import BlockCode
from ..design import Design
from .clock import Clock, Resource
from .paths import OutputList


class Survivors(NamedTuple):
    """The list after pruning, best first, with L entries in each field. A dead path's are 0."""

    alive: np.ndarray
    parents: np.ndarray
    symbols: np.ndarray
    messages: np.ndarray


def key_bits(design: Design) -> int:
    return 1 + design.symbol_message_bits + design.path_bits + design.symbol_size


def survivors_of(keys: np.ndarray, design: Design) -> Survivors:
    alive = keys > 0
    size = design.symbol_size
    return Survivors(
        alive,
        parents=(~keys >> size & design.list_size - 1) * alive,
        symbols=(~keys & (1 << size) - 1) * alive,
        messages=keys >> size + design.path_bits & (1 << design.symbol_message_bits) - 1,
    )


class MaskBitGenerator:
    """Says which of a path's 2^M candidates cannot be."""

    def __init__(self, code: BlockCode, design: Design) -> None:
        self._size = design.symbol_size
        self._parity_bits = code.layout.dependent_bits
        frozen = np.zeros(design.n, np.int64)
        frozen[code.frozen] = 1
        #: The paper's b_j for each symbol, with the first bit on top.
        self.frozen_bits = frozen.reshape(-1, self._size) @ (1 << np.arange(self._size)[::-1])

    def all_frozen(self, symbol: int) -> bool:
        """frz_flag."""
        return bool(self.frozen_bits[symbol] == (1 << self._size) - 1)

    def mask(self, symbol: int, values: np.ndarray, output: OutputList) -> np.ndarray:
        """Shape (L, values): true for a one in a frozen bit, a dead path, or a wrong parity-check bit."""
        masked = (values & self.frozen_bits[symbol] != 0) | ~output.alive[:, None]
        start, end = symbol * self._size, (symbol + 1) * self._size
        for position in self._parity_bits.keys() & range(start, end):
            parity = np.zeros(masked.shape, np.int64)
            for bit in (position, *self._parity_bits[position]):
                parity ^= output.u[:, bit, None] if bit < start else values >> end - 1 - bit & 1
            masked |= parity == 1
        return masked


class MessageScreening:
    """As wide as the sorter's input."""

    def __init__(self, design: Design, clock: Clock) -> None:
        self._design = design
        width = design.shared_adders if design.overlapping else design.list_size << design.symbol_size
        self.gates = Resource(clock, "messages screened", width)

    def keys(self, messages: np.ndarray, values: np.ndarray, masked: np.ndarray) -> np.ndarray:
        design = self._design
        self.gates.use(messages.size)
        paths = np.arange(design.list_size)[::-1, None]
        keys = (messages | 1 << design.symbol_message_bits) << design.path_bits | paths
        return np.where(masked, 0, keys << design.symbol_size | ~values & (1 << design.symbol_size) - 1)
