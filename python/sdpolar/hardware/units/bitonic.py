# SPDX-License-Identifier: GPL-3.0-or-later
"""The bitonic sorter. With 2L inputs and L outputs it is the paper's BS_L."""

from functools import cache

import numpy as np


class BitonicSorter:
    """Comparators that bring the `outputs` largest of `inputs` keys to the front, in order."""

    def __init__(self, inputs: int, outputs: int) -> None:
        self.inputs = inputs
        self.outputs = outputs
        wires = np.arange(inputs)
        partners = []
        for level in range(1, inputs.bit_length()):
            partners += [wires ^ (1 << level) - 1] + [wires ^ 1 << step for step in range(level - 2, -1, -1)]
        # Going backwards, leave out the comparators that no output depends on.
        needed = wires < outputs
        self._layers: list[tuple[np.ndarray, np.ndarray]] = []
        for partner in reversed(partners):
            needed = needed | needed[partner]
            high = wires[needed & (wires < partner)]
            self._layers.insert(0, (high, partner[high]))
        self.comparators = sum(len(high) for high, _ in self._layers)

    def __call__(self, keys: np.ndarray) -> np.ndarray:
        """Shape (units, inputs) to (units, outputs)."""
        wires = keys.T.copy()
        for high, low in self._layers:
            a, b = wires[high], wires[low]
            wires[high], wires[low] = np.maximum(a, b), np.minimum(a, b)
        return wires[: self.outputs].T


@cache
def bitonic_sorter(inputs: int, outputs: int) -> BitonicSorter:
    """A sorter with room for `inputs` keys."""
    size = 1 << (inputs - 1).bit_length()
    return BitonicSorter(size, min(size, outputs))
