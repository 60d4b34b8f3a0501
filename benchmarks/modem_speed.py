# SPDX-License-Identifier: GPL-3.0-or-later
"""modem_rx beside the legacy example's receiver, in samples for each CPU second of the whole flowgraph.

The last column is how many times sooner it is done with two threads than with one.
"""

import math
import runpy
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, sdpolar
from gnuradio.sdpolar import BurstModem
from gnuradio.sdpolar.bench.air import Air, Samples, noise

LEGACY = Path(__file__).resolve().parent.parent / "examples" / "legacy" / "burst_rx.grc"
SAMPLES, TURNS = 2_000_000, 3


def back_to_back(size: int, ebn0_db: float, rng: np.random.Generator) -> tuple[Samples, int]:
    modem = BurstModem()
    count = SAMPLES // modem.burst_length(size)
    bursts = np.concatenate([modem.modulate(rng.bytes(size)) for _ in range(count)])
    return Air().carry(bursts, 4, ebn0_db + 10 * math.log10(8 * size * count), rng), count


def seconds_of(graph: gr.top_block) -> tuple[float, float]:
    """Those of the CPU, and those that pass."""
    cpu, start = time.process_time(), time.perf_counter()
    graph.run()
    return time.process_time() - cpu, time.perf_counter() - start


def ours(path: Path, modem: BurstModem, threads: int) -> tuple[float, float, int]:
    graph, receiver = gr.top_block(), sdpolar.modem_rx(modem, threads=threads)
    graph.connect(blocks.file_source(gr.sizeof_gr_complex, str(path)), receiver)
    return *seconds_of(graph), receiver.frame_count() - receiver.failure_count()


def main(folder: Path) -> None:
    subprocess.run(["grcc", "-o", folder, LEGACY], check=True, capture_output=True)
    legacy = runpy.run_path(str(folder / "burst_rx.py"))["burst_rx"]
    rng, path = np.random.default_rng(0), folder / "air.sigmf-data"
    quiet = noise(SAMPLES, rng), 0
    cases = [("noise", quiet, BurstModem())]
    for size, db in ((32, 6.6), (250, 4.6), (1500, 4.25), (1500, 1.25)):
        cases.append((f"{size} bytes at {db} dB", back_to_back(size, db, rng), BurstModem()))
    for options in ({"max_offset": 0.25}, {"preamble_scale": 2}, {"preamble_scale": 10}):
        cases.append((f"noise, with {options}", quiet, BurstModem(**options)))
    cases.append(("1500 bytes at 0 dB", back_to_back(1500, 0, rng), BurstModem()))

    print("| input | lost | modem_rx, MS/s | legacy, MS/s | ratio | two threads |")
    for name, (samples, sent), modem in cases:
        samples.tofile(path)
        one, two, theirs = [], [], []
        for _ in range(TURNS):
            one.append(ours(path, modem, 1))
            two.append(ours(path, modem, 2))
            theirs.append(seconds_of(legacy(recording=str(folder / "air"), output=str(folder / "out"))))
        (passed,) = {count for _, _, count in one + two}
        (new, alone, _), shared, old = np.min(one, 0), np.min(two, 0)[1], min(theirs)[0]
        millions = len(samples) / 1e6
        print(
            f"| {name} | {sent - passed} of {sent} | {millions / new:.1f} | {millions / old:.1f} "
            f"| {old / new:.1f} | {alone / shared:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
