# SPDX-License-Identifier: GPL-3.0-or-later
"""Times `decoder_fb` in a running flowgraph."""

import time
from typing import Any

from numpy.typing import ArrayLike

from ..blocks import decoder_fb, latency_sidecar
from ..code import FixedCode
from ..code.arrays import as_soft

#: Start-up takes some milliseconds, which is little of a run this long.
RUN_SECONDS = 1.0


def time_flowgraph(
    code: FixedCode, soft: ArrayLike, sidecar: bool = True, **decoder_options: Any
) -> tuple[float, int]:
    """The wall-clock seconds for each frame, and how many of the frames of `soft` failed.

    `soft` has shape (frames, coded_length). Its frames go round and round, each with a length tag, from
    a vector source through the decoder to a null sink; the time is that of the whole flowgraph.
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

    def run(chain: list[Any], seconds: float | None) -> tuple[float, decoder_fb]:
        graph, decoder = gr.top_block(), decoder_fb(code, **decoder_options)
        graph.handle_sigint = False
        graph.connect(*chain, decoder, blocks.null_sink(1))
        if sidecar:
            graph.connect((decoder, 1), latency_sidecar(bit_rate=1e6))
        start = time.perf_counter()
        graph.start()
        try:
            if seconds is None:
                graph.wait()
            else:
                time.sleep(seconds)
        finally:
            graph.stop()
            graph.wait()
        return time.perf_counter() - start, decoder

    one_round, checked = run([source, blocks.head(gr.sizeof_float, frames.size)], None)
    seconds, timed = run([source], max(RUN_SECONDS, one_round))
    if checked.frame_count() != len(frames) or checked.fault_count() or timed.fault_count():
        raise RuntimeError(f"the flowgraph lost frames: {checked.faults() | timed.faults()}")
    return seconds / timed.frame_count(), checked.failure_count()
