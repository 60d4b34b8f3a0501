# SPDX-License-Identifier: GPL-3.0-or-later
"""The list pruning network (LPN): rows of bitonic sorters, with a register before each row.

A sorter takes up to 2L keys and one cycle. Keys travel in lanes that are sorted apart: a lane for
each path in the first of two pruning stages, and otherwise one lane for all.
"""

import numpy as np

from ..design import Design
from .bitonic import bitonic_sorter
from .clock import Clock, Register, Resource

#: Keys of shape (lanes, width), and whether they are the last of their symbol.
Batch = tuple[np.ndarray, bool]


class Row:
    """A layer of the pipelined tree: enough sorters to take `width` keys a lane, each keeping `keep`."""

    def __init__(self, clock: Clock, name: str, lanes: int, width: int, keep: int, fan_in: int) -> None:
        self.name = name
        self.lanes = lanes
        self.width = width
        self.keep = keep
        self.sorter = bitonic_sorter(min(width, fan_in), keep)
        self.units = Resource(clock, name, lanes * -(-width // self.sorter.inputs))
        self.input = Register(clock, name)

    def kept(self, width: int) -> int:
        """How many of a lane's `width` keys come out of one pass."""
        full, rest = divmod(width, self.sorter.inputs)
        return full * self.sorter.outputs + min(rest, self.sorter.outputs)

    def sort(self, keys: np.ndarray) -> np.ndarray:
        """One pass through the sorters. Inputs that are left over are tied to 0."""
        width, inputs = keys.shape[1], self.sorter.inputs
        wired = np.zeros((self.lanes, width + -width % inputs), np.int64)
        wired[:, :width] = keys
        self.units.use(wired.size // inputs)
        return self.sorter(wired.reshape(-1, inputs)).reshape(self.lanes, -1)[:, : self.kept(width)]

    def step(self, keys: np.ndarray, last: bool) -> Batch | None:
        """One cycle's work on the input register. Gives what goes on to the next row."""
        return self.sort(keys), last


class FoldedRow(Row):
    """The folded sorter: its outputs come back to its inputs until `keep` are left."""

    def step(self, keys: np.ndarray, last: bool) -> Batch | None:
        keys = self.sort(keys)
        if keys.shape[1] <= self.keep:
            return keys, last
        self.input.load((keys, last))
        return None


class Accumulator(Row):
    """The sorter at the end of the tree, which merges each batch with the best of those before it."""

    def __init__(self, clock: Clock, name: str, lanes: int, width: int, keep: int, fan_in: int) -> None:
        super().__init__(clock, name, lanes, width + keep, keep, fan_in)
        self._best = Register(clock, name)

    def step(self, keys: np.ndarray, last: bool) -> Batch | None:
        keys = self.sort(keys if self._best.value is None else np.hstack([keys, self._best.value]))
        if last:
            return keys, last
        self._best.load(keys)
        return None


class PruningNetwork:
    """`survivors` holds the L best keys for one cycle, when a symbol has gone through."""

    def __init__(self, design: Design, clock: Clock) -> None:
        paths, fan_in = design.list_size, 2 * design.list_size
        lanes, keep = (paths, design.q) if design.two_stage else (1, paths)
        self.rows: list[Row] = []
        if design.overlapping:
            width = design.shared_adders // lanes
            while width + keep > fan_in:
                self.rows.append(Row(clock, f"tree layer {len(self.rows) + 1}", lanes, width, keep, fan_in))
                width = self.rows[-1].kept(width)
            self.rows.append(Accumulator(clock, "accumulating sorter", lanes, width, keep, fan_in))
        else:
            width = (paths << design.symbol_size) // lanes
            self.rows.append(FoldedRow(clock, "folded sorter", lanes, width, keep, fan_in))
        if lanes * keep > paths:
            self.rows.append(FoldedRow(clock, "second pruning stage", 1, lanes * keep, paths, fan_in))
        self.survivors = Register(clock, "survivors")

    def feed(self, keys: np.ndarray, last: bool) -> None:
        """Takes the same candidates of every path, shape (L, candidates), to be sorted next cycle."""
        self._pass_on(0, (keys, last))

    def sort_at_once(self, keys: np.ndarray) -> None:
        """Bit decisions: 2L keys need a single pass, which the paper puts in the cycle that makes them."""
        (row,) = self.rows
        self.survivors.load(row.sort(keys.reshape(row.lanes, -1)).ravel())

    def step(self) -> None:
        """Every row whose register holds keys works for one cycle."""
        for index, row in enumerate(self.rows):
            if row.input.value is not None and (batch := row.step(*row.input.value)) is not None:
                self._pass_on(index + 1, batch)

    def _pass_on(self, index: int, batch: Batch) -> None:
        keys, last = batch
        if index == len(self.rows):
            self.survivors.load(keys.ravel())
        else:
            self.rows[index].input.load((keys.reshape(self.rows[index].lanes, -1), last))
