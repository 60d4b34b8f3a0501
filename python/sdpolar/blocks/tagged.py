# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers the packets of a tagged stream, and reports its faults."""

import numpy as np

from .. import _glue
from .packets import Packets
from .stream import StreamBlock

_FAULTS = {
    "missing": 'no length tag where a packet should start; for an untagged stream set len_tag_key=""',
    "not_integer": "the length is {value}, but must be an integer",
    "not_positive": "the length is {value}, but must be positive",
    "too_long": "the length is {value}, but must be at most {max_items}",
    "wrong_size": "the length is {value}, but must be a multiple of {unit}",
    "cut_short": "a packet ended before the {value} items that its tag promised",
}


class TaggedInput:
    """A block's tagged input. A good packet has a multiple of `unit` items, up to `max_items`."""

    def __init__(self, block: StreamBlock, dtype: type, unit: int, max_items: int) -> None:
        self._block = block
        self._limits = {"unit": unit, "max_items": max_items}
        self._store: np.ndarray = np.empty(0, dtype)
        self._reader = _glue.PacketReader(block.len_tag_key, self._store.itemsize, unit, max_items)
        self._complete = 0  # the items in the store before the unfinished packet

    @property
    def held(self) -> int:
        """The items of the unfinished packet."""
        return self._reader.held

    def read(self, items: np.ndarray, max_packets: int) -> Packets:
        """Accepts input until `max_packets` are complete. They are valid until the next call."""
        unfinished = self._store[self._complete :][: self.held]
        grow = self._store.size < unfinished.size + items.size
        if grow:
            self._store = np.empty(2 * unfinished.size + items.size, self._store.dtype)
        if grow or self._complete:
            self._store[: unfinished.size] = unfinished
        count, *table = self._reader.read(self._block.gateway, items, self._store, max_packets)
        offsets, lengths = (np.frombuffer(column, np.int64) for column in table)
        self._complete = int(lengths.sum())
        self._block.accept(count)
        self._report()
        return Packets(self._store[: self._complete], lengths, offsets)

    def abandon(self) -> None:
        """Reports the unfinished packet as cut short, and drops it."""
        self._reader.abandon()
        self._report()

    def _report(self) -> None:
        for kind, count, offset, value in self._reader.take_faults():
            cause = _FAULTS[kind].format(value=value, **self._limits)
            message = f"'{self._block.len_tag_key}' at item {offset}: {cause}. Skipping to the next good tag."
            self._block.note_fault(kind, message, count)
