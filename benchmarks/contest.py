# SPDX-License-Identifier: GPL-3.0-or-later
"""The twelve points of the ISTC 2025 contest: one frame at a time, timed in C++, beside AFF3CT's entry."""

import argparse
import math
import re
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from gnuradio.sdpolar import Crc, Decoder, PolarCode
from gnuradio.sdpolar._core import CRC_POLYNOMIALS
from gnuradio.sdpolar.code import BlockCode
from gnuradio.sdpolar.code.tuning import Recipe, tuned_layout
from gnuradio.sdpolar.sim.channel import Channel
from gnuradio.sdpolar.sim.link import Link

#: The contest's k, n and linear Es/N0, then our CRC bits and longest list.
POINTS = (
    (64, 256, 0.41015, 16, 1024),
    (128, 512, 0.36136, 16, 256),
    (256, 1024, 0.33338, 16, 256),
    (512, 2048, 0.32206, 16, 64),
    (64, 128, 1.03269, 9, 32),
    (128, 256, 0.89944, 16, 256),
    (256, 512, 0.82029, 16, 256),
    (512, 1024, 0.77441, 16, 64),
    (64, 80, 2.55912, 7, 32),
    (128, 160, 2.20338, 9, 32),
    (256, 320, 2.05632, 11, 32),
    (512, 640, 1.89710, 12, 32),
)


def code_for(k: int, n: int, crc_bits: int) -> BlockCode:
    """A plain code, shortened if need be: more of its frames stop at L=1 than a tuned code's."""
    if n & (n - 1):
        return BlockCode(replace(tuned_layout(n, k, crc_bits, Recipe(1, 0, crc_bits)), precoder=()))
    crc = Crc(crc_bits, CRC_POLYNOMIALS[crc_bits - 1])
    return PolarCode(n, k, crc, systematic=True, bit_reversed=False)


def entry(binary: str, k: int, n: int, esn0: float, frames: int) -> tuple[float, int]:
    """Its mean µs and its lost frames. Its timer drops each frame's fraction of a µs, in its favour."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "point").write_text(f"{k} {n} {esn0} {frames} 1\n")
        said = subprocess.run([binary, "-f", f"{folder}/point"], capture_output=True, check=True).stdout
    found = re.search(rb"Block: (\d+)/.*Decoding Time[^:]*: (\d+)/", said)
    if not found:
        raise SystemExit(f"{binary} is not the contest's run_test; it said: {said[:400]!r}")
    return int(found[2]) / frames, int(found[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entry", metavar="PATH", help="the run_test program of aff3ct/istc25_contest")
    parser.add_argument("--frames", type=int, default=10_000, help="in each turn")
    parser.add_argument("--turns", type=int, default=15)
    args = parser.parse_args()
    total, ratios = args.frames * args.turns, []
    print("| k | n | CRC bits | L | FER | µs | the entry's FER | its µs | ratio |")
    for k, n, esn0, crc_bits, list_size in POINTS:
        code = code_for(k, n, crc_bits)
        link = Link(code, [Decoder(code, list_size, adaptive=True)], Channel("awgn", "bpsk"), False, 1)
        ours, theirs = [], []
        for turn in range(args.turns):
            tally = link.run(10 * math.log10(esn0), 1, turn * args.frames, args.frames)
            ours.append((tally["nanoseconds"].mean() / 1e3, tally["frame_errors"].sum()))
            theirs.append(entry(args.entry, k, n, esn0, args.frames) if args.entry else (np.nan, np.nan))
        (us, fer), (their_us, their_fer) = (
            (np.median(times), sum(lost) / total)
            for times, lost in (zip(*it, strict=True) for it in (ours, theirs))
        )
        ratios.append(their_us / us)
        print(
            f"| {k} | {n} | {code.crc_width} | {list_size} | {fer:.1e} | {us:.2f} | {their_fer:.1e} "
            f"| {their_us:.2f} | {ratios[-1]:.2f} |",
            flush=True,
        )
    print(f"geometric mean of the ratios: {np.exp(np.mean(np.log(ratios))):.2f}")


if __name__ == "__main__":
    main()
