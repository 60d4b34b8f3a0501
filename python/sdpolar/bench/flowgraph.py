# SPDX-License-Identifier: GPL-3.0-or-later
"""Times `decoder_fb` in a running flowgraph."""

import math
import time
from typing import Any

from numpy.typing import ArrayLike

from ..blocks import decoder_fb, latency_sidecar
from ..code import FixedCode
from ..code.arrays import as_soft

#: Start-up takes a few milliseconds, so it is about a hundredth of a run this long.
RUN_SECONDS = 0.5


def time_flowgraph(
    code: FixedCode, soft: ArrayLike, sidecar: bool = True, **decoder_options: Any
) -> tuple[float, int]:
    """The wall-clock seconds for each frame, and how many of the frames of `soft` failed.

    `soft` has shape (frames, coded_length). Its frames go round and round, each with a length tag, from
    a vector source through a head block and the decoder to a null sink; the time is that of them all.
    """
    # Only now, when importing the blocks has said what to do if GNU Radio is missing.
    import pmt
    from gnuradio import blocks, gr

    length = code.coded_length
    frames = as_soft(soft, length).reshape(-1, length)
    if not len(frames):
        raise ValueError("soft must hold at least one frame")
    key, value = pmt.intern("packet_len"), pmt.from_long(length)
    tags = [gr.tag_utils.python_to_tag((i * length, key, value, pmt.PMT_F)) for i in range(len(frames))]
    source = blocks.vector_source_f(frames.ravel().tolist(), True, 1, tags)

    def run(rounds: int) -> tuple[float, int]:
        graph, decoder = gr.top_block(), decoder_fb(code, **decoder_options)
        graph.handle_sigint = False
        graph.connect(
            source, blocks.head(gr.sizeof_float, rounds * frames.size), decoder, blocks.null_sink(1)
        )
        if sidecar:
            graph.connect((decoder, 1), latency_sidecar(bit_rate=1e6))
        start = time.perf_counter()
        try:
            graph.run()
        finally:
            graph.stop()
            graph.wait()
        seconds = time.perf_counter() - start
        if decoder.frame_count() != rounds * len(frames):
            raise RuntimeError(
                f"{rounds * len(frames)} frames went in, but {decoder.frame_count()} were decoded"
            )
        return seconds, decoder.failure_count()

    rounds = 1
    seconds, failed = run(rounds)
    while seconds < RUN_SECONDS:
        rounds = math.ceil(rounds * min(30, 1.3 * RUN_SECONDS / seconds))
        seconds, _ = run(rounds)
    return seconds / (rounds * len(frames)), failed
