# SPDX-License-Identifier: GPL-3.0-or-later
"""The scheduler's side of a block whose packets change length."""

from collections.abc import Sequence

import numpy as np
from gnuradio import gr

from ... import _glue
from .base import Block
from .packets import Converted, Integers, Packets, starts_of

_LEAST_BATCH = 1 << 14


class Outlet:
    """An output port, and the items that wait for room on it."""

    def __init__(self, block: Block, port: int) -> None:
        self._gateway, self._port = block.gateway, port
        self.waiting = np.empty(0, np.uint8)

    def push(self, items: np.ndarray) -> None:
        self.waiting = np.concatenate([self.waiting, items]) if self.waiting.size else items

    def flush(self) -> None:
        if self.waiting.size:
            self.waiting = self.waiting[_glue.produce(self._gateway, self._port, self.waiting) :]


class StreamBlock(Block):
    """Takes whatever input there is, and none while output waits.

    So a packet may be larger than any buffer, memory stays bounded behind a slow consumer, and the
    scheduler cannot end the block while it still holds output. A subclass defines `restart`, `take`,
    `unfinished` and `finish`.
    """

    len_tag_key: str
    #: The offset of the first input item that has not been accepted.
    position: int

    def ask_for_buffers(self, input_items: int, output_items: list[int]) -> None:
        """Enlarges the buffers: each call costs as much as decoding a hundred frames or more."""
        # A block's only say in its input buffer: that holds the input of two outputs, by this rate. The
        # scheduler has no other use for the rate, since the tags are moved here.
        self.set_relative_rate(1, input_items // 2 + 1)
        # The scheduler wakes the block upstream only between calls, so each leaves it half the buffer.
        self.batch_items = max(input_items // 2, _LEAST_BATCH)
        for port, items in enumerate(output_items):
            self.set_min_output_buffer(port, items)

    def stop(self) -> bool:
        # The scheduler records each buffer's size as its maximum, and next time ignores the minimum.
        for port in range(len(self._outlets)):
            if self.max_output_buffer(port) >= self.min_output_buffer(port):
                self.set_max_output_buffer(port, -1)
        return True

    def start(self) -> bool:
        # Both start() and unlock() empty the flowgraph's buffers and count items from zero again.
        self._outlets = [Outlet(self, port) for port in range(self.detail().noutputs())]
        self._tags = _glue.TagRelay(self.len_tag_key)
        self.restart()
        return True

    def restart(self) -> None:
        """Forgets all input."""
        raise NotImplementedError

    def take(self, items: np.ndarray) -> None:
        """Handles one or more of `items`, and calls `accept` once, before it emits anything from them."""
        raise NotImplementedError

    def unfinished(self) -> bool:
        """Whether part of a packet is held."""
        raise NotImplementedError

    def finish(self) -> None:
        """Deals with the part of a packet that the stream ended in."""
        raise NotImplementedError

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting() or (self.unfinished() and _glue.input_ended(self.gateway)) else 1]

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        if not self._waiting():
            items = input_items[0]
            self.position = start = self.nitems_read(0)
            with self.surviving():
                if items.size:
                    self.take(items)
                elif self.unfinished():
                    self.finish()
            # Not sooner, for the block upstream overwrites what is consumed. If nothing was accepted there
            # was an error, which must not repeat for ever.
            self.consume(0, self.position - start or items.size)
        for outlet in self._outlets:
            outlet.flush()
        return int(gr.WORK_CALLED_PRODUCE)

    def _waiting(self) -> bool:
        return any(outlet.waiting.size for outlet in self._outlets)

    def accept(self, count: int, with_tags: bool = True) -> None:
        """Says how much of its input `take` has used, and keeps the tags on that for `emit`."""
        if with_tags:
            self._tags.collect(self.gateway, count)
        self.position += count

    def emit(self, source: Packets, packets: Converted, frame_items: int) -> Integers:
        """Queues packets with their tags, and returns the output offset of each.

        `frame_items` is a frame's length on the input.
        """
        outlet = self._outlets[0]
        offsets = starts_of(packets.lengths) + (self.nitems_written(0) + outlet.waiting.size)
        kept = packets.lengths > 0
        if self.len_tag_key:
            _glue.add_tags(self.gateway, self.len_tag_key, offsets[kept], packets.lengths[kept], False)
        if len(self._tags):
            routes = [source.offsets, source.lengths, offsets, packets.lengths, packets.frames]
            self._tags.place(self.gateway, np.stack(routes, axis=1)[kept], frame_items)
        outlet.push(packets.items)
        return offsets
