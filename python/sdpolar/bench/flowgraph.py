# SPDX-License-Identifier: GPL-3.0-or-later
"""Times `decoder_fb` in a running flowgraph."""

import time
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..blocks import decoder_fb, latency_sidecar
from .race import Contender, Frames

RUN_SECONDS = 0.4
#: The source repeats this many frames.
DISTINCT_FRAMES = 2048
#: A timed window has twice the frames that the buffers can hold, so every block works in it.
WINDOW_FRAMES = 16384


class _StampedDecoder(decoder_fb):
    """Notes the time and the frame count at the start of each call."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.stamps: list[tuple[float, int]] = []

    def take(self, items: np.ndarray) -> None:
        self.stamps.append((time.perf_counter(), self.frame_count()))
        super().take(items)


class Flowgraph(Contender):
    """A source with a length tag on each frame, the decoder, a null sink and the sidecar with its queue.

    Each window of frames counts as a run, on the wall clock.
    """

    rounds_apart = 4

    def __init__(self, frames: Frames, options: dict[str, Any]) -> None:
        super().__init__()
        self._code, self._options = frames.code, options
        soft, length = frames.soft[:DISTINCT_FRAMES], frames.code.coded_length
        key, value = pmt.intern("packet_len"), pmt.from_long(length)
        tags = [gr.tag_utils.python_to_tag((i * length, key, value, pmt.PMT_F)) for i in range(len(soft))]
        self._source = blocks.vector_source_f(soft.ravel().tolist(), True, 1, tags)

    def run(self) -> None:
        graph, decoder = gr.top_block(), _StampedDecoder(self._code, **self._options)
        graph.handle_sigint = False
        graph.connect(self._source, decoder, blocks.null_sink(1))
        graph.connect((decoder, 1), latency_sidecar(bit_rate=1e6))
        graph.start()
        try:
            time.sleep(RUN_SECONDS)
            while decoder.frame_count() < 2 * WINDOW_FRAMES and not decoder.fault_count():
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
        self.frames = DISTINCT_FRAMES
        self.errors = round(decoder.frame_error_rate() * DISTINCT_FRAMES)
