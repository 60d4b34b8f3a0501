# SPDX-License-Identifier: GPL-3.0-or-later
"""The control block (CNTL): it hands each unit as much work as it can take, and ticks until done."""

import numpy as np

from ..code.fixed import BlockCode
from ..code.polar import bit_reversal
from .design import Design
from .records import CYCLE, CodewordTrace, Decision, Operation
from .units.clock import Clock, Resource
from .units.combination import operands, stage_registers
from .units.memory import MessageMemory
from .units.paths import CrcChecker, OutputList, PartialSums
from .units.processing import ProcessingUnits
from .units.pruning import PruningNetwork
from .units.ratios import PathMetrics, RatioUnits
from .units.screening import MaskBitGenerator, MessageScreening, Survivors, survivors_of

_NO_MESSAGES = np.zeros(0, np.uint32)


class Machine:
    """The chip, fresh from reset, for one codeword."""

    def __init__(self, code: BlockCode, design: Design) -> None:
        self.layout = code.layout
        self.design = design
        self.clock = Clock()
        self.memory = MessageMemory(design, self.clock)
        self.processing: RatioUnits | ProcessingUnits = (
            RatioUnits(design, self.clock) if design.llr else ProcessingUnits(design, self.clock)
        )
        self.metrics = PathMetrics(design) if design.llr else None
        self.combined = stage_registers(design, self.clock)
        self.masks = MaskBitGenerator(code, design)
        self.screening = MessageScreening(design, self.clock)
        self.network = PruningNetwork(design, self.clock)
        self.partial_sums = PartialSums(design)
        self.output = OutputList(design)
        self.crc = CrcChecker(code.layout, design)
        self._symbol = 0
        self._cycles: list[tuple[int, ...]] = []
        self._messages: list[np.ndarray] = []
        self._decisions: list[Decision] = []

    @property
    def resources(self) -> list[Resource]:
        return [part for part in self.clock.parts if isinstance(part, Resource)]

    def decode(self, channel: np.ndarray) -> CodewordTrace:
        """Runs from the LL pairs of x = u B_N F^n, shape (N, 2), to the payload."""
        design = self.design
        self.memory.load(channel)
        for self._symbol in range(design.n // design.symbol_size):
            bypass = self.masks.all_frozen(self._symbol)
            # The symbols before this one left every earlier stage as it is needed.
            changed = (self._symbol & -self._symbol).bit_length()
            first = design.b_trans_stages + 1 - changed if self._symbol else 1
            for stage in range(first, design.b_trans_stages + 1):
                if stage in self.memory.stages:
                    g_nodes = stage == first and self._symbol > 0
                    self._transform(stage, Operation.G if g_nodes else Operation.F, bypass)
            self._commit(self._unchanged() if bypass else self._pruned(), bypass)
        return self._finish(channel)

    def _transform(self, stage: int, operation: Operation, bypass: bool) -> None:
        """A B-TRANS stage. MPU j has the j-th block of the stage's nodes, for one path after another."""
        design = self.design
        block = (design.n >> stage) // design.symbol_size
        block_starts = np.arange(design.symbol_size)[:, None] * block
        done, work = 0, design.list_size * block
        while done < work:
            paths, nodes = np.divmod(np.arange(done, min(done + self.processing.units.capacity, work)), block)
            done += len(paths)
            nodes = block_starts + nodes
            upper, lower = (self._read(stage - 1, paths, 2 * nodes + side) for side in (0, 1))
            if operation is Operation.F:
                pairs = self.processing.f(upper, lower)
            else:
                pairs = self.processing.g(upper, lower, self.partial_sums.stages[stage][paths, nodes])
            self.memory.write(stage, paths, nodes, pairs)
            if design.n >> stage == 1 and done == work and not bypass:
                messages = self._pairs(self.memory.stages[stage].forwarded())[:, 0]
                self.network.sort_at_once(self._screened(messages, np.arange(2)))
            self._tick(operation, stage, pairs)

    def _combine(self, stage: int) -> None:
        """An S-COMBS stage. Each cycle makes the same few messages for every path."""
        design = self.design
        upper, lower = operands(design.symbol_size, stage)
        each_cycle = design.s_combs_adders(stage) // design.list_size
        for done in range(0, len(upper), each_cycle):
            if stage > 1:
                source = self.combined[stage - 1].words
            else:
                source = self._pairs(self._leaves()).reshape(design.list_size, -1)
            values = np.arange(done, min(done + each_cycle, len(upper)))
            sums = self.processing.add(source[:, upper[values]], source[:, lower[values]])
            if stage in self.combined:
                self.combined[stage].write((slice(None), values), sums)
            else:
                self.network.feed(self._screened(sums, values), last=done + each_cycle >= len(upper))
            self._tick(Operation.S_COMBS, design.b_trans_stages + stage, sums)

    def _pruned(self) -> Survivors:
        for stage in range(1, self.design.s_combs_stages + 1):
            self._combine(stage)
        while self.network.survivors.value is None:
            self._tick(Operation.IDLE, 0, _NO_MESSAGES)
        return survivors_of(self.network.survivors.value, self.design)

    def _unchanged(self) -> Survivors:
        """The bypass: every path takes zeros, with no S-COMBS and no sorting."""
        zeros = np.zeros(self.design.list_size, np.int64)
        return Survivors(self.output.alive, np.arange(len(zeros)) * self.output.alive, zeros, zeros)

    def _commit(self, survivors: Survivors, bypass: bool) -> None:
        parents = survivors.parents
        bits = (survivors.symbols[:, None] >> np.arange(self.design.symbol_size)[::-1] & 1).astype(np.uint8)
        if self.metrics:
            self.metrics.follow(survivors, self._leaves() if bypass else None)
        self.memory.inherit(parents)
        self.partial_sums.append(self._symbol, parents, bits)
        self.output.append(parents, bits, survivors.alive)
        self.crc.append(self._symbol, parents, bits)
        self._decisions.append(Decision(self.clock.cycle, bypass, *survivors))

    def _finish(self, channel: np.ndarray) -> CodewordTrace:
        passes = self.crc.passes & self.output.alive
        rank = int(np.argmax(passes))
        if self.layout.systematic:
            carrier = self.partial_sums.stages[0][rank, bit_reversal(self.design.n)]
        else:
            carrier = self.output.u[rank]
        return CodewordTrace(
            channel=channel,
            frozen_bits=self.masks.frozen_bits,
            cycles=np.array(self._cycles, CYCLE),
            messages=self._messages,
            decisions=self._decisions,
            bits=carrier[np.asarray(self.layout.payload)],
            crc_ok=bool(passes[rank]),
            rank=rank,
        )

    def _read(self, stage: int, paths: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        return self.memory.read(stage, paths, nodes, self.partial_sums.stages.get(1))

    def _leaves(self) -> np.ndarray:
        """The last B-TRANS stage: M nodes for each path."""
        paths, nodes = np.arange(self.design.list_size)[:, None], np.arange(self.design.symbol_size)
        return self._read(self.design.b_trans_stages, paths, nodes)

    def _pairs(self, leaves: np.ndarray) -> np.ndarray:
        return self.metrics.pairs(leaves) if self.metrics else leaves

    def _screened(self, messages: np.ndarray, values: np.ndarray) -> np.ndarray:
        return self.screening.keys(messages, values, self.masks.mask(self._symbol, values, self.output))

    def _tick(self, operation: Operation, stage: int, messages: np.ndarray) -> None:
        self.network.step()
        sorting = [row.units.used for row in self.network.rows]
        self._cycles.append(
            (
                self._symbol,
                operation,
                stage,
                self.processing.busy,
                self.processing.extra_adders.used,
                self.screening.gates.used,
                sum(sorting),
                sum(1 << index for index, used in enumerate(sorting) if used),
            )
        )
        self._messages.append(messages.astype(np.uint32).ravel())
        self.clock.tick()
