# SPDX-License-Identifier: GPL-3.0-or-later
"""The README's plot: each code's distance from the limit, against the size of the payload."""

import argparse
import math

from against_gr_fec import Contender, Link, contenders
from gnuradio.sdpolar import PacketCode
from matplotlib.figure import Figure
from near_limit import LONG, limit_db, threshold

SIZES = (8, 16, 32, 64, 128, 250, 1500)
#: Bytes, and an Eb/N0 just under what the code needs.
POLAR = ((8, 4.25), (16, 3.75), (32, 3.25), (64, 2.75), (128, 2.5), (256, 2.25))


def packets(version: int, errors: int) -> list[tuple[int, float]]:
    points = []
    for size in SIZES:
        code = PacketCode(version=version).for_payload(size)
        limit = limit_db(code.k, code.coded_length)
        options, start = (LONG, 0.42) if version == 2 else ({"list_size": 8}, 0.9)
        points.append((size, threshold(code, options, limit + start, errors) - limit))
    return points


def gr_fec(contender: Contender, start_db: float, errors: int) -> tuple[int, float]:
    """Like `threshold`, through gr-fec's blocks."""
    link, rates = Link(contender), []
    while len(rates) < 2 or rates[-1] > 1e-3:
        lost = sent = 0
        while lost < errors:
            more_lost, more, _ = link.run(start_db + 0.25 * len(rates))
            lost, sent = lost + more_lost, sent + more
        rates.append(lost / sent)
    steps = len(rates) - 2 + math.log(rates[-2] / 1e-3) / math.log(rates[-2] / rates[-1])
    return link.k // 8, start_db + 0.25 * steps - limit_db(link.k, link.n)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("png")
    parser.add_argument("--errors", type=int, default=100, help="for each point; a fifth for gr-fec's")
    args = parser.parse_args()
    few = args.errors // 5
    curves = [
        ("gr-fec convolutional, K=7", "s--", lambda: [gr_fec(contenders(8 * n)[0], 4, few) for n in SIZES]),
        ("gr-fec polar, SC", "v--", lambda: [gr_fec(contenders(8 * n)[2], db, few) for n, db in POLAR]),
        ("gr-fec LDPC", "^", lambda: [gr_fec(contenders()[1], 1.75, few)]),
        ("version 1, L=8", "o-", lambda: packets(1, args.errors)),
        ("version 2, L=1024", "o-", lambda: packets(2, args.errors)),
    ]
    figure = Figure(figsize=(8.5, 4), layout="constrained")
    axes = figure.subplots()
    for name, style, measure in curves:
        sizes, gaps = zip(*measure(), strict=True)
        print(name, *(f"{size}: {gap:.2f}" for size, gap in zip(sizes, gaps, strict=True)), flush=True)
        axes.semilogx(sizes, gaps, style, label=name, markersize=5)
    axes.set_xticks(SIZES, map(str, SIZES))
    axes.minorticks_off()
    axes.set(xlabel="payload (bytes)", ylabel="distance from the limit (dB)", ylim=(0, None))
    axes.set_title("Rate 1/2, one packet lost in 1000: lower is better")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(args.png, dpi=90)
