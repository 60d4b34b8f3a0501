# SPDX-License-Identifier: GPL-3.0-or-later
"""What each soft demapper costs: the Eb/N0 for FER 1e-2 on the paper's code with L=8, and its speed."""

import math
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, sdpolar

TARGET, STEP_DB, FRAMES = 1e-2, 0.25, 10_000
CODE = sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))
DECODER = sdpolar.Decoder(CODE, list_size=8, precision="float32")
GRAY_LEVELS = (-3, -1, 3, 1)

#: Unit power, and an Eb/N0 to start from.
CONSTELLATIONS = {
    "BPSK": ([-1, 1], 2.0),
    "QPSK": (np.array(digital.constellation_qpsk().points()) / 2, 2.0),
    "Gray 16-QAM": ([complex(i, q) / math.sqrt(10) for i in GRAY_LEVELS for q in GRAY_LEVELS], 5.0),
    "GNU Radio's 16QAM object": (digital.constellation_16qam().points(), 7.0),
}


def stock(points: Any, table: bool) -> Any:
    shape = digital.constellation_calcdist(list(points), [], 4, 1, digital.constellation.NO_NORMALIZATION)
    if table:
        shape.gen_soft_dec_lut(8)  # what "auto" means in GRC
    return digital.constellation_soft_decoder_cf(shape.base())


DEMAPPERS: dict[str, Callable[[Any, float], Any]] = {
    "exact": lambda points, n0: sdpolar.demapper_cf(points, n0),
    "max-log": lambda points, n0: sdpolar.demapper_cf(points),
    "GNU Radio": lambda points, n0: stock(points, table=False),
    "GNU Radio, table": lambda points, n0: stock(points, table=True),
}


def demap(block: Any, symbols: np.ndarray) -> tuple[np.ndarray, float]:
    """A block's output, and the CPU seconds of its flowgraph."""
    with tempfile.TemporaryDirectory() as folder:
        symbols.astype(np.complex64).tofile(f"{folder}/in")
        top, sink = gr.top_block(), blocks.file_sink(gr.sizeof_float, f"{folder}/out")
        top.connect(blocks.file_source(gr.sizeof_gr_complex, f"{folder}/in"), block, sink)
        start = time.process_time()
        top.run()
        seconds = time.process_time() - start
        sink.close()
        sink.do_update()
        return np.fromfile(f"{folder}/out", np.float32), seconds


def measure(points: Any, make: Callable[[Any, float], Any], ebn0_db: float) -> tuple[float, float]:
    """The Eb/N0 at the target, between the two steps around it, and the best symbols a CPU second."""
    rng, width = np.random.default_rng(1), len(points).bit_length() - 1
    bits = rng.integers(0, 2, (FRAMES, CODE.k), np.uint8)
    sent = np.array(points, np.complex64)[
        np.packbits(CODE.encode(bits).reshape(-1, width), 1)[:, 0] >> 8 - width
    ]
    noise = rng.standard_normal(2 * sent.size, np.float32).view(np.complex64)
    before, speed = None, 0.0
    while True:
        n0 = 10 ** (-ebn0_db / 10) / (CODE.rate * width)
        soft, seconds = demap(make(points, n0), sent + math.sqrt(n0 / 2) * noise)
        speed = max(speed, sent.size / seconds)
        errors = np.count_nonzero((DECODER.decode(soft.reshape(FRAMES, -1)).bits != bits).any(axis=1))
        excess = math.log(max(errors, 0.5) / FRAMES / TARGET)
        if before is not None and before[1] * excess <= 0:
            return before[0] + (ebn0_db - before[0]) * before[1] / (before[1] - excess), speed
        before = ebn0_db, excess
        ebn0_db += math.copysign(STEP_DB * (3 if excess > 3 else 1), excess)


def main() -> None:
    for name, (points, start) in CONSTELLATIONS.items():
        for label, make in DEMAPPERS.items():
            needed, speed = measure(points, make, start)
            print(f"{name:26}{label:18}{needed:6.2f} dB {speed / 1e6:6.1f} M symbols/s", flush=True)
            start = round(needed / STEP_DB) * STEP_DB


if __name__ == "__main__":
    main()
