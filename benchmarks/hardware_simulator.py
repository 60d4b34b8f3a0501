# SPDX-License-Identifier: GPL-3.0-or-later
"""How long the cycle-level simulator takes for a frame of the paper's code, beside the reference."""

import time

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar.bench.race import Frames
from gnuradio.sdpolar.hardware import published

FRAMES = 10
EBN0_DB = 2.0


def main() -> None:
    code = published.paper_code()
    frames = Frames.make(code, EBN0_DB, FRAMES)
    print(f"best of {FRAMES} frames at {EBN0_DB} dB")
    for paper in published.DESIGNS:
        chip = sdpolar.Hardware(code, symbol_size=paper.symbol_size, q=paper.q, pcms=paper.pcms)
        times, lost, same = [], 0, 0
        for sent, soft in zip(frames.bits, frames.soft, strict=True):
            start = time.perf_counter()
            run = chip.simulate(soft)
            middle = time.perf_counter()
            plain = sdpolar.reference.decode(code, run.quantised, 4, chip.symbol_size, chip.q)
            times.append((middle - start, time.perf_counter() - middle))
            lost += not np.array_equal(run.bits, sent)
            same += np.array_equal(run.bits, plain.bits)
        simulator, reference = np.min(times, axis=0)
        print(
            f"M={chip.symbol_size} q={chip.q} pcms={chip.pcms:d}: {simulator:.2f} s, "
            f"{simulator / reference:.0f} times the reference; {lost} lost, {same} as the reference"
        )


if __name__ == "__main__":
    main()
