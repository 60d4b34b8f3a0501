# SPDX-License-Identifier: GPL-3.0-or-later
"""From status records to the time that the paper's chip would take, and the queue in front of it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...code import BlockCode, Layout
from ...decoder import LIST_SIZES
from ...hardware import Hardware

Reals = NDArray[np.float64]

#: Past this many designs, those met so far are forgotten.
MAX_DESIGNS = 4096


class CycleModel:
    """A chip with these options of `Hardware`, built for whatever each record asks of it.

    `refuse` is told the reason when there is no such chip; those frames get NaN.
    """

    _designs: NDArray[np.int64]
    _cycles: Reals

    def __init__(self, refuse: Callable[[str], None], **chip: Any) -> None:
        self._chip = chip
        self._refuse = refuse
        self._forget()
        # The smallest decoder fits every chip that can be built at all, so this checks the parameters.
        self.clock_mhz = Hardware(_stand_in(8, 1, 1), 1, 1, **chip).clock_mhz

    def breakdown(self, records: np.ndarray) -> Reals:
        """The B-TRANS, S-COMBS and pruning cycles of each frame, over all its codewords and passes."""
        fields = [records[name].astype(np.int64) for name in ("n", "decided_symbols", "symbol_size", "q")]
        designs = fields[0] << 32 | fields[1] << 16 | fields[2] << 8 | fields[3]
        cycles = np.zeros((3, records.size))
        for list_size, counts in zip(LIST_SIZES, records["decodings"].T, strict=True):
            if counts.any():
                which = slice(None) if counts.all() else counts > 0
                cycles[:, which] += self._one_decoding(designs[which] | list_size << 48) * counts[which]
        return cycles

    def _one_decoding(self, designs: NDArray[np.int64]) -> Reals:
        """The cycles of each design. Only one that is new costs a step of Python."""
        places = np.searchsorted(self._designs, designs)
        new = self._designs[places] != designs
        if not new.any():
            return self._cycles.take(places, axis=1)
        if self._designs.size > MAX_DESIGNS:
            self._forget()
            return self._one_decoding(designs)
        added = np.unique(designs[new])
        models = [
            self._model(it >> 48, it >> 32 & 0xFFFF, it >> 16 & 0xFFFF, it >> 8 & 0xFF, it & 0xFF)
            for it in added.tolist()
        ]
        before = np.searchsorted(self._designs, added)
        self._designs = np.insert(self._designs, before, added)
        self._cycles = np.insert(self._cycles, before, np.hstack(models), axis=1)
        return self._cycles.take(np.searchsorted(self._designs, designs), axis=1)

    def _forget(self) -> None:
        # The designs met so far, in order, and then one that no record has.
        self._designs, self._cycles = np.array([1 << 62], np.int64), np.zeros((3, 1))

    def _model(self, list_size: int, n: int, decided: int, symbol_size: int, q: int) -> Reals:
        try:
            code = _stand_in(n, decided, symbol_size)
            parts = Hardware(code, list_size, symbol_size, min(q, list_size), **self._chip).breakdown
        except ValueError as error:
            self._refuse(str(error))
            return np.full((3, 1), np.nan)
        return np.array([[parts.b_trans], [parts.s_combs], [parts.pruning]], float)


def _stand_in(n: int, decided: int, symbol_size: int) -> BlockCode:
    """A code with `decided` symbols that are not all frozen: the cycles depend on no more of a code."""
    return BlockCode(Layout(n, payload=n - 1 - symbol_size * np.arange(decided)[::-1], sent=np.arange(n)))


class Queue:
    """One chip that takes frames in turn, each as soon as its last bit has arrived. Times are in µs."""

    def __init__(self, bit_rate: float) -> None:
        self.bit_time = 1e6 / bit_rate
        self._elapsed = 0.0  # from the start of the first frame to the arrival of the last
        self._work = 0.0  # that all those frames brought
        self._end: int | None = None  # of the last frame, in the stream
        self._backlog = 0.0  # the work that was left just after the last frame arrived

    def restart(self) -> None:
        """Expects offsets that count from zero again."""
        self._end = None

    def admit(self, records: np.ndarray, service: Reals) -> tuple[Reals, Reals]:
        """Each frame's wait for the chip, and the utilisation so far, given how long each frame takes."""
        ends = records["offset"] + records["coded_length"]
        previous = records["offset"][0] if self._end is None else self._end
        gaps = np.diff(ends, prepend=previous)
        # An offset that goes back, as when the boundary moves or a recording repeats, still takes air time.
        gaps = np.where(gaps > 0, gaps, records["coded_length"]) * self.bit_time
        unknown = np.isnan(service)
        service = np.where(unknown, 0, service)
        # Lindley's w[i] = max(0, w[i-1] + service[i-1] - gap[i]) is a sum less its running minimum.
        drift = (np.concatenate([[self._backlog], service[:-1]]) - gaps).cumsum()
        waits = drift - np.minimum(np.minimum.accumulate(drift), 0)
        self._end, self._backlog = int(ends[-1]), float(waits[-1] + service[-1])
        work, elapsed = self._work + service.cumsum(), self._elapsed + gaps.cumsum()
        self._work, self._elapsed = float(work[-1]), float(elapsed[-1])
        return np.where(unknown, np.nan, waits), np.where(unknown, np.nan, work / elapsed)
