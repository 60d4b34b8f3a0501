# SPDX-License-Identifier: GPL-3.0-or-later
"""Batches of packets, which the blocks handle without a loop over them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


class Packets(NamedTuple):
    """Packets back to back in `items`, and the offset that each had on the block's input."""

    items: np.ndarray
    lengths: Integers
    offsets: Integers

    @classmethod
    def single(cls, items: np.ndarray, offset: int = 0) -> "Packets":
        return cls(items, np.array([items.size], np.int64), np.array([offset], np.int64))

    def runs(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Each run of packets of one length: which they are, and their items, a packet to a row."""
        edges = [0, *(np.flatnonzero(self.lengths[1:] != self.lengths[:-1]) + 1).tolist(), self.lengths.size]
        at = 0
        for first, stop in pairwise(edges):
            size = (stop - first) * int(self.lengths[first])
            yield slice(first, stop), self.items[at : at + size].reshape(stop - first, -1)
            at += size


class Converted(NamedTuple):
    """What became of a batch: the new items, and each packet's new length and its frames.

    A packet that was refused or dropped has length 0.
    """

    items: np.ndarray
    lengths: Integers
    frames: Integers

    def only(self, keep: NDArray[np.bool_]) -> "Converted":
        """The batch with the other packets dropped."""
        if keep.all():
            return self
        bounds = np.concatenate([[0], self.lengths.cumsum()])
        edges = bounds[np.flatnonzero(np.diff(keep, prepend=False, append=False))].reshape(-1, 2)
        items = joined([self.items[start:stop] for start, stop in edges.tolist()], self.items.dtype)
        return Converted(items, self.lengths * keep, self.frames)


def starts_of(lengths: Integers) -> Integers:
    """Where each of these lengths starts when they are laid end to end."""
    return lengths.cumsum() - lengths


def frame_starts(offsets: Integers, frames: Integers, frame_length: int) -> Integers:
    """The offset of every frame, given each packet's offset and its number of frames."""
    firsts = np.repeat(offsets - starts_of(frames) * frame_length, frames)
    return firsts + np.arange(firsts.size) * frame_length


def joined(parts: list[np.ndarray], dtype: np.dtype | type) -> np.ndarray:
    """The parts end to end, with no copy if there is just one."""
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, dtype), *parts])
