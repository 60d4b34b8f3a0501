# SPDX-License-Identifier: GPL-3.0-or-later
"""How time and memory grow with the code, and what building a decoder costs."""

import math
import subprocess
import sys
import time

from gnuradio import sdpolar
from gnuradio.sdpolar.bench.race import Frames, batches, race

# Each length at the Eb/N0 that gives it a frame error rate of a few percent.
EBN0_DB = {128: 2.5, 256: 2.2, 512: 2.0, 1024: 1.8, 2048: 1.6, 4096: 1.45, 8192: 1.3, 16384: 1.2, 32768: 1.1}

MEMORY_PROBE = """
import numpy as np
from gnuradio import sdpolar
def resident():
    return int(next(line for line in open("/proc/self/status") if "RssAnon" in line).split()[1])
code = sdpolar.PolarCode({n}, {n} // 2, crc="crc16")
soft = np.random.default_rng(0).standard_normal((1, {n}), dtype=np.float32)
before = resident()
decoder = sdpolar.Decoder(code, {list_size})
decoder.decode(soft)
print(resident() - before)
"""


def code_of(n: int) -> sdpolar.PolarCode:
    return sdpolar.PolarCode(n, n // 2, crc="crc16")


def times() -> None:
    field = {}
    for n, ebn0_db in EBN0_DB.items():
        frames = Frames.make(code_of(n), ebn0_db, (1 << 24) // n)
        field[n] = batches(frames, (1 << 22) // n, sdpolar.Decoder(frames.code))
    race(field.values(), 15)
    unit = field[128].seconds / (128 * 7)
    print("| n | µs a frame, L=4 | FER | time / (n log n), against n=128 |\n|---|---|---|---|")
    for n, one in field.items():
        growth = one.seconds / (n * math.log2(n)) / unit
        print(f"| {n} | {one.seconds * 1e6:.2f} | {one.errors / one.frames:.1e} | {growth:.2f} |")


def memory() -> None:
    """Each in a process of its own, since a process keeps the largest workspace that it has needed."""
    print("\n| n | L | KiB | bytes / (L n) |\n|---|---|---|---|")
    for n in (1024, 8192, 32768):
        for list_size in (4, 32):
            program = MEMORY_PROBE.format(n=n, list_size=list_size)
            kib = int(subprocess.check_output([sys.executable, "-c", program]))
            print(f"| {n} | {list_size} | {kib} | {kib * 1024 / (n * list_size):.1f} |")


def building() -> None:
    seconds = []
    for k in range(400, 500):
        start = time.perf_counter()
        code = sdpolar.PolarCode(1024, k, construction=sdpolar.Bhattacharyya(0.3))
        middle = time.perf_counter()
        sdpolar.Decoder(code)
        seconds.append((middle - start, time.perf_counter() - middle))
    for name, values in zip(("code", "decoder"), zip(*seconds, strict=True), strict=True):
        print(f"building a {name} with n=1024: median {sorted(values)[50] * 1e3:.3f} ms")


if __name__ == "__main__":
    times()
    memory()
    building()
