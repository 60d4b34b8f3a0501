# SPDX-License-Identifier: GPL-3.0-or-later
"""What a whole simulated frame costs, as a multiple of decoding it. The target is at most 3.

Both sides run on one thread, in turns, and each keeps its best time. `Decoder.decode` is timed by
itself, on frames that are already in the cache, which is the hardest comparison for the simulator.
"""

import sys
import time

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar._support.columns import aligned
from gnuradio.sdpolar.sim import Channel
from gnuradio.sdpolar.sim.link import Link

TARGET = 3
ROUNDS = 150
PAPER = sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))
PACKET = sdpolar.PacketCode(rate=0.5).for_payload(100)
#: The code, the list size, the channel, whether to interleave, and Es/N0 in dB or a probability.
CASES = [
    (PAPER, 4, Channel(), False, -1.29),
    (PAPER, 4, Channel("awgn", "16qam"), False, 7.5),
    (PAPER, 4, Channel("rayleigh"), False, 1.0),
    (PAPER, 4, Channel("rayleigh", "qpsk"), True, 4.0),
    (PAPER, 4, Channel("bec"), False, 0.4),
    (PAPER, 1, Channel(), False, -0.5),
    (PAPER, 32, Channel(), False, -1.5),
    (PACKET, 4, Channel(), False, -1.0),
    (sdpolar.nr.Pbch(), 8, Channel("awgn", "qpsk"), False, -9.0),
]


def measure(decoder: sdpolar.Decoder, channel: Channel, interleave: bool, level: float) -> list[float]:
    """The FER, and the microseconds to decode a frame and to simulate one."""
    code = decoder.code
    link = Link(code, [decoder], channel, interleave)
    frames = 8 * link.batch_frames
    payload = np.random.default_rng(0).integers(0, 2, (2 * link.batch_frames, code.k), np.uint8)
    soft = channel.transmit(code.encode(payload), level)
    decoding, whole, errors = np.inf, np.inf, 0
    for turn in range(ROUNDS):
        start = time.thread_time()
        errors += link.run(level, turn, 0, frames)["frame_errors"].sum()
        whole = min(whole, (time.thread_time() - start) / frames)
        decoder.decode(soft)
        start = time.thread_time()
        for _ in range(frames // len(soft)):
            decoder.decode(soft)
        decoding = min(decoding, (time.thread_time() - start) / frames)
    return [errors / (ROUNDS * frames), 1e6 * decoding, 1e6 * whole]


def main() -> int:
    print(sdpolar.Decoder(PAPER).instruction_set)
    rows: list[list[object]] = [["code", "L", "channel", "level", "FER", "decode us", "whole us", "ratio"]]
    worst = 0.0
    for code, list_size, channel, interleave, level in CASES:
        fer, decoding, whole = measure(sdpolar.Decoder(code, list_size), channel, interleave, level)
        name = f"{channel.medium} {channel.modulation}{' interleaved' * interleave}"
        times = [f"{value:.2f}" for value in (decoding, whole, whole / decoding)]
        rows.append([f"({code.coded_length}, {code.k})", list_size, name, level, f"{fer:.1e}", *times])
        worst = max(worst, whole / decoding)
    print(aligned(rows))
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
