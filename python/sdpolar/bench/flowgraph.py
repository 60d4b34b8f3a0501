# SPDX-License-Identifier: GPL-3.0-or-later
"""Times `decoder_fb` in a running flowgraph."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..blocks import decoder_fb, latency_sidecar
from ..code.arrays import Soft
from .race import Contender

RUN_SECONDS = 0.4
#: The source of a fixed code repeats this many frames.
DISTINCT_FRAMES = 2048
KEY = pmt.intern("packet_len")


def tagged_source(packets: Sequence[Soft] | Soft) -> Any:
    """Repeats the packets for ever, with a length tag on each."""
    lengths = [len(packet) for packet in packets]
    tags = [
        gr.tag_utils.python_to_tag((end - length, KEY, pmt.from_long(length), pmt.PMT_F))
        for end, length in zip(np.cumsum(lengths).tolist(), lengths, strict=True)
    ]
    return blocks.vector_source_f(np.concatenate(packets).tolist(), True, 1, tags)


class Flowgraph(Contender):
    """A tagged source, a copy block, the decoder, a null sink, and the sidecar with its queue.

    Each start of the flowgraph is one run, on the wall clock, from the end of its first lap of the packets.
    """

    rounds_apart = 4

    def __init__(self, code: Any, packets: Sequence[Soft] | Soft, options: dict[str, Any]) -> None:
        super().__init__()
        self._source, self.frames = tagged_source(packets), len(packets)
        self._decoder, self._sidecar = decoder_fb(code, **options), latency_sidecar(bit_rate=1e6)

    def run(self) -> None:
        graph, decoder = gr.top_block(), self._decoder
        graph.handle_sigint = False
        self._source.rewind()
        graph.connect(self._source, blocks.copy(gr.sizeof_float), decoder, blocks.null_sink(1))
        graph.connect((decoder, 1), self._sidecar)
        graph.start()
        try:
            began, first = self._at(decoder.frame_count() + self.frames)
            time.sleep(RUN_SECONDS)
            ended, last = self._at(max(decoder.frame_count() + 1, first + self.frames))
        finally:
            graph.stop()
            graph.wait()
        self.runs.append((ended - began) / (last - first))
        self.errors = round(decoder.frame_error_rate() * self.frames)

    def _at(self, frames: int) -> tuple[float, int]:
        """The time and the count, just after the batch that makes it so many."""
        while self._decoder.frame_count() < frames:
            if self._decoder.fault_count():
                raise RuntimeError(f"the flowgraph lost frames: {self._decoder.faults()}")
            time.sleep(0.0005)
        return time.perf_counter(), self._decoder.frame_count()
