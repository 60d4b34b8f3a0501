# SPDX-License-Identifier: GPL-3.0-or-later
"""L-MEM, with the MSEL that reads the PCMS table and the crossbar that stands in for path copies."""

import numpy as np

from ..design import Design
from .clock import Bank, Clock, Resource
from .processing import four_sums
from .ratios import f_words, g_words, words_of


class MessageMemory:
    """The nodes of the B-TRANS stages, S_0 to S_(n-m). Node j of S_t is made from 2j and 2j + 1."""

    def __init__(self, design: Design, clock: Clock) -> None:
        self._design = design
        n, paths, words = design.n, design.list_size, 1 if design.llr else 2
        self.write_port = Resource(clock, "L-MEM pairs written", design.processing_units)
        if design.precomputes:
            # For each node: the f pair, and the g pair for each value of its partial sum.
            self._shared = Bank(clock, "PCMS table", (n // 2, 3, words), design.message_bits(1))
        else:
            self._shared = Bank(clock, "channel", (n, words), design.message_bits(0))
        self.stages = {
            t: Bank(clock, f"S_{t}", (paths, n >> t, words), design.message_bits(t))
            for t in range(2 if design.precomputes else 1, design.b_trans_stages + 1)
        }
        # A survivor reads its ancestor's row of a stage until it next writes its own.
        self._rows = np.zeros((design.b_trans_stages + 1, paths), np.intp)

    @property
    def bits(self) -> int:
        """The bits held. A stage of one node is the sorter's input register, and not part of L-MEM."""
        # The f of two LLRs is no larger than either, so the table has no top bit for it.
        shared = self._shared.bits - len(self._shared.words) * (self._design.llr and self._design.precomputes)
        return shared + sum(bank.bits for bank in self.stages.values() if bank.words.shape[1] > 1)

    def load(self, channel: np.ndarray) -> None:
        """Takes in a codeword's LL pairs before cycle 0. With PCMS they pass through an idle PU."""
        design = self._design
        if design.llr:
            channel = words_of(channel[:, :1] - channel[:, 1:])
        if design.precomputes and design.llr:
            upper, lower = channel[0::2], channel[1::2]
            g_nodes = (g_words(upper, lower, partial_sum, design.llr_bits) for partial_sum in (0, 1))
            channel = np.stack([f_words(upper, lower), *g_nodes], axis=1)
        elif design.precomputes:
            sums = four_sums(channel[0::2], channel[1::2])
            channel = np.concatenate([sums.max(axis=-1)[:, None], sums], axis=1)
        self._shared.write(..., channel)
        self._shared.tick()

    def read(
        self, stage: int, paths: np.ndarray, nodes: np.ndarray, first_half: np.ndarray | None
    ) -> np.ndarray:
        """Pairs of a stage. `first_half` is the partial sums of S_1, once half of u is decided."""
        if stage in self.stages:
            return self.stages[stage].words[self._rows[stage, paths], nodes]
        paths, nodes = np.broadcast_arrays(paths, nodes)
        if stage == 0:
            return self._shared.words[nodes]
        return self._shared.words[nodes, 0 if first_half is None else 1 + first_half[paths, nodes]]

    def write(self, stage: int, paths: np.ndarray, nodes: np.ndarray, pairs: np.ndarray) -> None:
        self.write_port.use(pairs.size // pairs.shape[-1])
        self.stages[stage].write((paths, nodes), pairs)
        self._rows[stage, paths] = paths

    def inherit(self, parents: np.ndarray) -> None:
        self._rows = self._rows[:, parents]
