# SPDX-License-Identifier: GPL-3.0-or-later
"""A block whose stream of packets the extension handles."""

from collections.abc import Sequence

import numpy as np
from gnuradio import gr

from ... import _glue
from .base import Block

CALLED_PRODUCE = int(gr.WORK_CALLED_PRODUCE)


class StreamBlock(Block):
    """Passes the scheduler's calls to `_stream`, and keeps the buffers' sizes from one start to the next."""

    _stream: _glue.StreamEncoder | _glue.StreamDecoder

    def dropped_count(self) -> int:
        """How many frames the block held, whole or in part, when its flowgraph was stopped or locked."""
        return self._stream.dropped_count()

    def ask_for_outputs(self, items: list[int]) -> None:
        """Enlarges the output buffers: each call of a Python block costs as much as dozens of frames."""
        self._max_buffers = [-1] * len(items)
        for port, count in enumerate(items):
            self.gateway.set_min_output_buffer(port, count)

    def set_max_output_buffer(self, *arguments: int) -> None:
        """As for any block: takes a size in items, or a port and a size."""
        self.gateway.set_max_output_buffer(*arguments)
        for port in range(len(self._max_buffers)):
            if len(arguments) == 1 or port == arguments[0]:
                self._max_buffers[port] = arguments[-1]

    def start(self) -> bool:
        self._stream.start()
        return super().start()

    def stop(self) -> bool:
        self._stream.stop(self.held_items())
        # The scheduler records each buffer's size as its maximum, and next time ignores the minimum.
        for port, items in enumerate(self._max_buffers):
            self.gateway.set_max_output_buffer(port, items)
        return super().stop()

    def held_items(self) -> int:
        """The input items of an unfinished frame that `_stream` does not know of."""
        return 0

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._stream.needs(self.held_items() > 0)]

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        self._stream.work(input_items[0], len(output_items[0]))
        return CALLED_PRODUCE
