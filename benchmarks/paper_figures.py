# SPDX-License-Identifier: GPL-3.0-or-later
"""Regenerates the paper's error-rate figures, and prints the Eb/N0 at which each curve crosses three FERs.

Each curve goes on until it is below FER 1e-4, with at least 100 errors at every point. All curves of
a code hear the same noise, and are decoded in float32. An interrupted run continues.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

from gnuradio import sdpolar
from gnuradio.sdpolar.sim import Results, plot

LOWEST_FER = 1e-4
PAPER = sdpolar.Bhattacharyya(0.3)


@dataclass(frozen=True)
class Figure:
    title: str
    code: sdpolar.PolarCode
    #: The list size, symbol size and q of each curve.
    decoders: list[tuple[int, int, int]]
    first_ebn0: float
    step: float


SHORT = sdpolar.PolarCode(1024, 480, construction=PAPER)
FIGURES = {
    "sc": Figure(
        "Symbol-decision SC, (1024, 512), no CRC",
        sdpolar.PolarCode(1024, 512, crc=None, construction=PAPER),
        [(1, size, 1) for size in (1, 2, 4, 8)],
        1.5,
        0.25,
    ),
    "scl": Figure(
        "Symbol-decision SCL, (1024, 480) with CRC-32",
        SHORT,
        [(4, size, 4) for size in (1, 2, 4, 8)],
        1.3,
        0.2,
    ),
    "pruning-1024": Figure(
        "Two-stage pruning, (1024, 480) with CRC-32", SHORT, [(4, 8, 4), (4, 8, 2)], 1.3, 0.2
    ),
    "pruning-2048": Figure(
        "Two-stage pruning, (2048, 1401) with CRC-32",
        sdpolar.PolarCode(2048, 1401),
        [(8, 4, 8), (8, 4, 4), (8, 4, 2), (4, 4, 4), (4, 4, 2)],
        2.0,
        0.125,
    ),
}


def curve(figure: Figure, sizes: tuple[int, int, int], folder: Path, workers: int | None) -> Results:
    code = figure.code
    decoder = sdpolar.Decoder(code, *sizes, precision="float32")
    output = folder / "{}-{}-L{}-M{}-q{}.csv".format(code.n, code.k, *sizes)
    ebn0 = figure.first_ebn0
    while True:
        # More errors than 100 where they are cheap, because the claims are about hundredths of a dB.
        for errors, frames in ((1000, 200_000), (100, 10**9)):
            run = {"errors": errors, "max_frames": frames, "workers": workers, "output": output}
            results = sdpolar.simulate(code, decoder, ebn0=ebn0, **run, extend=True)
        if results.value_at(LOWEST_FER) is not None:
            return results
        ebn0 += figure.step


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=[*FIGURES, "all"])
    parser.add_argument("--folder", type=Path, default=Path("paper-figures"), help="for pictures and counts")
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for name in FIGURES if args.figure == "all" else [args.figure]:
        figure = FIGURES[name]
        labels = ["L={}, M={}, q={}".format(*sizes) for sizes in figure.decoders]
        print(f"\n{figure.title}\n\n| decoder | FER 1e-2 | FER 1e-3 | FER 1e-4 |\n|---|---|---|---|")
        runs = []
        for label, sizes in zip(labels, figure.decoders, strict=True):
            runs.append(curve(figure, sizes, args.folder, args.workers))
            crossings = [f"{runs[-1].value_at(fer):.2f}" for fer in (1e-2, 1e-3, LOWEST_FER)]
            print(f"| {label} | {' | '.join(crossings)} |", flush=True)
        plot(runs, args.folder / f"paper-{name}.png", title=figure.title, labels=labels, ber=True)


if __name__ == "__main__":
    main()
