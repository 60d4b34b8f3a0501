# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers the packets of a tagged stream, and reports its faults."""

import numpy as np

from ... import _glue
from .packets import Integers, Packets, joined
from .stream import StreamBlock

_FAULTS = {
    "missing": 'no length tag where a packet should start; for an untagged stream set len_tag_key=""',
    "not_integer": "the length is {value}, but must be an integer",
    "not_positive": "the length is {value}, but must be positive",
    "too_long": "the length is {value}, but must be at most {max_items}",
    "wrong_size": "the length is {value}, but must be a multiple of {unit}{advice}",
    "cut_short": "a packet ended before the {value} items that its tag promised",
}


class TaggedInput:
    """A block's tagged input. A good packet has a multiple of `unit` items, up to `max_items`.

    `advice` ends the log line about a length that is no such multiple.
    """

    def __init__(self, block: StreamBlock, dtype: type, unit: int, max_items: int, advice: str = "") -> None:
        self._block = block
        self._limits = {"unit": unit, "max_items": max_items, "advice": advice}
        self._reader = _glue.PacketReader(block.len_tag_key, unit, max_items)
        self._store: np.ndarray = np.empty(0, dtype)  # starts with the unfinished packet

    @property
    def held(self) -> int:
        """The items of the unfinished packet."""
        return self._reader.held

    def read(self, items: np.ndarray, max_items: int, max_packets: int) -> Packets:
        """Accepts input up to either limit. The packets that it completes may be a view of `items`."""
        block, window = self._block, min(items.size, max_items)
        count, offset_bytes, length_bytes, other_tags = self._reader.scan(
            block.gateway, window, max_packets, window < items.size
        )
        offsets, lengths = np.frombuffer(offset_bytes, np.int64), np.frombuffer(length_bytes, np.int64)
        packets = Packets(self._gather(items, offsets - block.position, lengths), lengths, offsets)
        self._hold(items[max(0, count - self.held) : count])
        block.accept(count, other_tags)
        self._report()
        return packets

    def _gather(self, items: np.ndarray, starts: Integers, lengths: Integers) -> np.ndarray:
        """The packets' items, end to end. The first packet may have begun before `items`."""
        if not starts.size:
            return items[:0]
        ends = starts + lengths
        gaps = np.flatnonzero(starts[1:] != ends[:-1])
        runs = zip([starts[0], *starts[gaps + 1]], [*ends[gaps], ends[-1]], strict=True)
        earlier = [self._store[: -starts[0]]] if starts[0] < 0 else []
        return joined(earlier + [items[max(0, start) : end] for start, end in runs], items.dtype)

    def _hold(self, newest: np.ndarray) -> None:
        """Keeps the last items so far of the unfinished packet."""
        held = self.held
        earlier = held - newest.size
        if self._store.size < held:
            self._store = np.concatenate([self._store[:earlier], np.empty(held + newest.size, newest.dtype)])
        self._store[earlier:held] = newest

    def abandon(self) -> None:
        """Reports the unfinished packet as cut short, and drops it."""
        self._reader.abandon()
        self._report()

    def _report(self) -> None:
        for kind, count, offset, value in self._reader.take_faults():
            cause = _FAULTS[kind].format(value=value, **self._limits)
            message = f"'{self._block.len_tag_key}' at item {offset}: {cause}. Skipping to the next good tag."
            self._block.note_fault(kind, message, count)
