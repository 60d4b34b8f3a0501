# SPDX-License-Identifier: GPL-3.0-or-later
"""What each path carries besides messages: partial sums, decided bits and a CRC register.

All three follow the survivors at the clock edge that ends a symbol.
"""

import numpy as np

from ...code.arrays import Bits
from ...code.fixed import Layout
from ..design import Design


class PartialSums:
    """The PSUs. `stages[t]` is the codeword of the run of u that the g nodes of S_t come after."""

    def __init__(self, design: Design) -> None:
        self._last = design.b_trans_stages
        #: Entry 0 is the whole codeword, once the last symbol is in.
        self.stages: dict[int, Bits] = {}

    def append(self, symbol: int, parents: np.ndarray, bits: Bits) -> None:
        self.stages = {t: sums[parents] for t, sums in self.stages.items()}
        word = bits[:, :, None]
        while word.shape[1] > 1:
            word = _merged(word[:, 0::2], word[:, 1::2])
        word, stage = word[:, 0], self._last
        while symbol & 1:
            word = _merged(self.stages.pop(stage), word)
            symbol, stage = symbol >> 1, stage - 1
        self.stages[stage] = word


def _merged(first: Bits, second: Bits) -> Bits:
    return np.stack([first ^ second, second], axis=-1).reshape(*first.shape[:-1], -1)


class OutputList:
    """The OLG: each path's bits of u, and which paths exist yet."""

    def __init__(self, design: Design) -> None:
        self.u = np.zeros((design.list_size, 0), np.uint8)
        self.alive = np.arange(design.list_size) == 0

    def append(self, parents: np.ndarray, bits: Bits, alive: np.ndarray) -> None:
        self.u = np.hstack([self.u[parents], bits])
        self.alive = alive


class CrcChecker:
    """The CRCC: a syndrome register for each path, which ends at zero if the path passes."""

    def __init__(self, layout: Layout, design: Design) -> None:
        self._syndromes = np.full(design.list_size, layout.check_offset, np.int64)
        columns = np.zeros(layout.n, np.int64)
        if len(layout.checks):
            columns[np.asarray(layout.payload)] = layout.check_columns
            columns[np.asarray(layout.checks)] = 1 << np.arange(len(layout.checks))
        if layout.systematic:
            # The CRC covers x, and u_i flips each x_j whose index has no bit that i lacks.
            for level in range(layout.n.bit_length() - 1):
                halves = columns.reshape(-1, 2, 1 << level)
                halves[:, 1] ^= halves[:, 0]
        self._columns = columns.reshape(-1, design.symbol_size)

    @property
    def passes(self) -> np.ndarray:
        return self._syndromes == 0

    def append(self, symbol: int, parents: np.ndarray, bits: Bits) -> None:
        flips = np.bitwise_xor.reduce(bits * self._columns[symbol], axis=1)
        self._syndromes = self._syndromes[parents] ^ flips
