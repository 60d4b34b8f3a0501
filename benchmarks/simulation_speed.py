# SPDX-License-Identifier: GPL-3.0-or-later
"""What a whole simulated frame costs, as a multiple of decoding it. The target is at most 3.

Both sides run on one thread, in turns, and each keeps its best time. `Decoder.decode` is timed by
itself, on frames that are already in the cache, which is the hardest comparison for the simulator.
"""

import sys
import time

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar.sim import Channel
from gnuradio.sdpolar.sim.link import Link
from gnuradio.sdpolar.sim.table import aligned

TARGET = 3
ROUNDS = 60
CASES = [
    (Channel("awgn", "bpsk"), False, -1.29),
    (Channel("awgn", "qpsk"), False, 1.72),
    (Channel("awgn", "16qam"), False, 8.0),
    (Channel("rayleigh", "bpsk"), False, 1.0),
    (Channel("rayleigh", "16qam"), True, 10.0),
    (Channel("bec"), False, 0.4),
    (Channel("bsc"), False, 0.07),
]


def measure(decoder: sdpolar.Decoder, channel: Channel, interleave: bool, level: float) -> list[float]:
    """The FER, and the microseconds to decode a frame and to simulate one."""
    code = decoder.code
    link = Link(code, [decoder], channel, interleave)
    frames = 16 * link.batch_frames
    payload = np.random.default_rng(0).integers(0, 2, (128, code.k), np.uint8)
    soft = channel.transmit(code.encode(payload), level)
    decoding, whole, errors = np.inf, np.inf, 0
    for turn in range(ROUNDS):
        start = time.thread_time()
        errors += link.run(level, turn, 0, frames)["frame_errors"].sum()
        whole = min(whole, (time.thread_time() - start) / frames)
        decoder.decode(soft)
        start = time.thread_time()
        decoder.decode(soft)
        decoding = min(decoding, (time.thread_time() - start) / len(soft))
    return [errors / (ROUNDS * frames), 1e6 * decoding, 1e6 * whole]


def main() -> int:
    decoder = sdpolar.Decoder(sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3)))
    print(f"{decoder!r} on {decoder.instruction_set}")
    rows: list[list[object]] = [["channel", "level", "FER", "decode us", "whole us", "ratio"]]
    worst = 0.0
    for channel, interleave, level in CASES:
        fer, decoding, whole = measure(decoder, channel, interleave, level)
        name = f"{channel.medium} {channel.modulation}{' interleaved' * interleave}"
        rows.append([name, level, f"{fer:.1e}", f"{decoding:.2f}", f"{whole:.2f}", f"{whole / decoding:.2f}"])
        worst = max(worst, whole / decoding)
    print(aligned(rows))
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
