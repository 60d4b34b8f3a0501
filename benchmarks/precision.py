# SPDX-License-Identifier: GPL-3.0-or-later
"""What precision="auto" loses against float32, in dB, on the same noise.

Each case runs two SNRs a little apart. Float32's two error rates give the slope of its curve, which
turns the ratio of the two precisions' errors into decibels. The interval comes from the frames on
which they disagree. Float32 is the slow one, so this takes about 20 minutes on one core.
"""

import argparse
import math

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar import sim

PAPER = sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))
SHORT = sdpolar.PolarCode(128, 64, crc="crc8")
LONG = sdpolar.PolarCode(8192, 4096)
HIGH_RATE = sdpolar.PolarCode(1024, 890)

# name, code, L, channel, Eb/N0 near the error rate of interest, the step down that gives the slope
CASES = [
    ("paper", PAPER, 4, "awgn", 2.85, 0.3),
    ("paper", PAPER, 32, "awgn", 2.1, 0.3),
    ("paper", PAPER, 4, "rayleigh", 5.2, 0.5),
    ("short", SHORT, 8, "awgn", 4.1, 0.5),
    ("short", SHORT, 8, "rayleigh", 7.8, 0.8),
    ("long", LONG, 4, "awgn", 1.82, 0.2),
    ("long", LONG, 4, "rayleigh", 4.1, 0.3),
    ("high rate", HIGH_RATE, 4, "awgn", 5.45, 0.4),
    ("high rate", HIGH_RATE, 4, "rayleigh", 14.0, 1.0),
    ("longest", sdpolar.PolarCode(32768, 16384), 4, "awgn", 1.2, 0.1),
    ("lowest int8 rate", sdpolar.PolarCode(1024, 71), 8, "awgn", 3.0, 0.5),
    ("lowest int8 rate, long", sdpolar.PolarCode(8192, 2016), 4, "awgn", 0.8, 0.2),
    ("lowest int16 rate", sdpolar.PolarCode(8192, 16, crc="crc16"), 4, "awgn", 4.0, 1.0),
]
# Far above the waterfall, where any error would be a floor that saturation made.
FLOORS = [(code, offset) for code in (PAPER, SHORT, LONG, HIGH_RATE) for offset in (3, 8, 30)]


def errors(
    code: sdpolar.PolarCode,
    decoders: list[sdpolar.Decoder],
    medium: str,
    ebn0_db: float,
    wanted: int,
    max_values: float,
) -> tuple[int, np.ndarray]:
    """Frames sent, then for each decoder which of the frames that any got wrong it got wrong."""
    channel = sim.Channel(medium)
    level = ebn0_db + channel.esn0_over_ebn0(code.rate)
    bits = np.random.default_rng(0).integers(0, 2, (max(64, (1 << 19) // code.n), code.k), dtype=np.uint8)
    coded = code.encode(bits)
    wrong = np.zeros((len(decoders), 0), bool)
    turn = 0
    while wrong[0].sum() < wanted and turn * coded.size < max_values:
        soft = channel.transmit(coded, level, seed=turn)
        now = np.array([(decoder.decode(soft).bits != bits).any(axis=1) for decoder in decoders])
        wrong = np.hstack([wrong, now[:, now.any(axis=0)]])
        turn += 1
    return turn * len(bits), wrong


def losses(cases: list[tuple], wanted: int) -> None:
    print("| code | n, k | L | channel | Eb/N0 | auto is | float32 FER | errors, float32 : auto | loss, dB |")
    print("|---|---|---|---|---|---|---|---|---|")
    for name, code, list_size, medium, ebn0_db, step in cases:
        exact, auto = (sdpolar.Decoder(code, list_size, precision=p) for p in ("float32", "auto"))
        frames, wrong = errors(code, [exact, auto], medium, ebn0_db, wanted, 1e10)
        fewer, more_wrong = errors(code, [exact], medium, ebn0_db - step, wanted, 1e10)
        of_exact, of_auto = wrong.sum(axis=1)
        slope = math.log((more_wrong.sum() / fewer) / (of_exact / frames)) / step
        loss = math.log(of_auto / of_exact) / slope
        interval = 1.96 * math.sqrt((wrong[0] != wrong[1]).sum()) / of_exact / slope
        print(
            f"| {name} | {code.n}, {code.k} | {list_size} | {medium} | {ebn0_db} | {auto.precision} "
            f"| {of_exact / frames:.1e} | {of_exact} : {of_auto} | {loss:.3f} ± {interval:.3f} |",
            flush=True,
        )


def floors() -> None:
    for code, offset in FLOORS:
        for medium in ("awgn", "rayleigh"):
            ebn0_db = offset + next(case[4] for case in CASES if case[1] is code and case[3] == medium)
            frames, wrong = errors(code, [sdpolar.Decoder(code, 4)], medium, ebn0_db, 1000, 1e9)
            print(
                f"({code.n}, {code.k}) {medium} {ebn0_db:g} dB: {wrong.sum()} errors in {frames}", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--errors", type=int, default=200, help="float32 errors at each point")
    parser.add_argument("--only", help="the cases with this name, or 'floors'")
    args = parser.parse_args()
    losses([case for case in CASES if args.only in (None, case[0])], args.errors)
    if args.only in (None, "floors"):
        floors()


if __name__ == "__main__":
    main()
