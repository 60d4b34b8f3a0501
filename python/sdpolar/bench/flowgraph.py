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
#: A timed window has twice the frames that the buffers can hold, so every block works in it.
WINDOW_FRAMES = 16384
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


class _StampedDecoder(decoder_fb):
    """Notes the time and the frame count at the start of each call."""

    stamps: list[tuple[float, int]]

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        self.stamps.append((time.perf_counter(), self.frame_count()))
        return super().general_work(input_items, output_items)


class Flowgraph(Contender):
    """A tagged source, a copy block, the decoder, a null sink, and the sidecar with its queue.

    Each window of frames counts as a run, on the wall clock.
    """

    rounds_apart = 4

    def __init__(self, code: Any, packets: Sequence[Soft] | Soft, options: dict[str, Any]) -> None:
        super().__init__()
        self._source, self.frames = tagged_source(packets), len(packets)
        self._decoder, self._sidecar = _StampedDecoder(code, **options), latency_sidecar(bit_rate=1e6)

    def run(self) -> None:
        graph, decoder = gr.top_block(), self._decoder
        graph.handle_sigint = False
        self._source.rewind()
        graph.connect(self._source, blocks.copy(gr.sizeof_float), decoder, blocks.null_sink(1))
        graph.connect((decoder, 1), self._sidecar)
        decoder.stamps, enough = [], decoder.frame_count() + 2 * WINDOW_FRAMES
        graph.start()
        try:
            time.sleep(RUN_SECONDS)
            while decoder.frame_count() < enough and not decoder.fault_count():
                time.sleep(0.05)
        finally:
            graph.stop()
            graph.wait()
        if decoder.fault_count():
            raise RuntimeError(f"the flowgraph lost frames: {decoder.faults()}")
        times, counts = np.array(decoder.stamps).T
        ends = np.searchsorted(counts, counts + WINDOW_FRAMES)
        starts = np.flatnonzero(ends < len(counts))
        ends = ends[starts]
        self.runs += ((times[ends] - times[starts]) / (counts[ends] - counts[starts])).tolist()
        self.errors = round(decoder.frame_error_rate() * self.frames)
