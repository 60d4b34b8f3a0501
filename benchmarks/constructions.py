# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that each construction needs for a target frame error rate, over lengths and rates.

Prints a Markdown table: the best Eb/N0 of each row, and each construction's loss against it in dB.
It takes a few CPU-minutes. With --keep, an interrupted run continues.
"""

import argparse
import functools
import math
import tempfile
from fractions import Fraction
from pathlib import Path

from gnuradio import sdpolar
from gnuradio.sdpolar.sim.design import waterfall_esn0

#: Length to its CRC, the target FER, the errors for each point, and the step between points in dB.
LENGTHS = {
    64: ("crc6", 1e-3, 300, 0.4),
    256: ("crc16", 1e-3, 150, 0.25),
    1024: ("crc32c", 1e-3, 100, 0.2),
    4096: ("crc32c", 3e-3, 60, 0.125),
    32768: ("crc32c", 1e-2, 30, 0.08),
}
RATES = [Fraction(1, 8), Fraction(1, 3), Fraction(1, 2), Fraction(3, 4), Fraction(9, 10)]
WEAKEST_MEANS = (16, 24, 32, 48)


def candidates(n: int, unfrozen: int) -> dict[str, sdpolar.Construction | None]:
    weakest = sdpolar.GaussianApproximation.for_weakest
    return {
        "default": sdpolar.default_construction(n, unfrozen),
        **{f"weakest {mean}": weakest(n, unfrozen, mean) for mean in WEAKEST_MEANS},
        "GA 0 dB": sdpolar.GaussianApproximation(0),
        "Bhatt. 0.3": sdpolar.Bhattacharyya(0.3),
        "PW": sdpolar.PolarizationWeight(),
        "5G": sdpolar.NrSequence() if n <= 1024 else None,
    }


def required_ebn0(code: sdpolar.PolarCode, list_size: int, folder: Path, workers: int | None) -> float:
    """Walks a grid of Eb/N0 until two neighbours lie either side of the target, and interpolates."""
    _, target, errors, step = LENGTHS[code.n]
    # With 32 CRC bits a short list's answer is final, so trying it first only saves time.
    decoder = {"list_size": list_size, "precision": "int16", "adaptive": code.crc_width == 32}

    @functools.cache
    def excess(index: int) -> float:
        output = folder / f"{code.fingerprint}-{list_size}-{index}.json"
        limits = {"errors": errors, "max_frames": round(errors / target)}
        results = sdpolar.simulate(code, decoder, ebn0=index * step, **limits, workers=workers, output=output)
        return math.log(max(results.points[0].frame_errors, 0.5) / results.points[0].frames / target)

    index = math.floor((waterfall_esn0(code, 0.3) - 10 * math.log10(code.rate)) / step)
    while excess(index) <= 0:
        index -= 1
    while excess(index + 1) > 0:
        index += 1
    return step * (index + excess(index) / (excess(index) - excess(index + 1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lengths", type=int, nargs="+", choices=LENGTHS, default=list(LENGTHS))
    parser.add_argument("--list-size", type=int, default=8)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to keep the counts")
    args = parser.parse_args()
    names = list(candidates(64, 32))
    print("| n | rate | best Eb/N0 | " + " | ".join(names) + " |\n" + "|---" * (len(names) + 3) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for n in args.lengths:
            crc = sdpolar.Crc.named(LENGTHS[n][0])
            for rate in RATES:
                k = int(n * rate)
                chosen = candidates(n, k + crc.width)
                codes = {name: sdpolar.PolarCode(n, k, crc, each) for name, each in chosen.items() if each}
                distinct = {
                    code: required_ebn0(code, args.list_size, folder, args.workers)
                    for code in set(codes.values())
                }
                needs = {name: distinct[code] for name, code in codes.items()}
                best = min(needs.values())
                losses = [f"{needs[name] - best:.2f}" if name in needs else "" for name in names]
                print(f"| {n} | {rate} | {best:.2f} | " + " | ".join(losses) + " |", flush=True)


if __name__ == "__main__":
    main()
