# SPDX-License-Identifier: GPL-3.0-or-later
"""What the definitions for any length gain over the convolutional code of GNU Radio's packet examples."""

import argparse
import math
from typing import Any

from against_gr_fec import Contender, Link, contenders
from gnuradio import sdpolar

TARGET, STEP_DB = 0.01, 0.25
#: Bytes, and an Eb/N0 under what the convolutional code needs, and this one.
SIZES = ((32, 2.75, 1.5), (1000, 4.0, 0.75))


def polar(size: int, list_size: int) -> Contender:
    def sized(coder: Any) -> Any:
        coder.set_frame_size(8 * size)
        return coder

    return Contender(
        f"sdpolar, L={list_size}",
        lambda: sized(sdpolar.fec_encoder(rate="1/2")),
        lambda sigma: sized(sdpolar.fec_decoder(rate="1/2", list_size=list_size)),
    )


def needed_db(contender: Contender, start_db: float, errors: int) -> float:
    """The Eb/N0 for `TARGET`, between the two points around it."""
    link, rates = Link(contender), []
    while not rates or rates[-1] > TARGET:
        lost = sent = 0
        while lost < errors:
            more_lost, more, _ = link.run(start_db + STEP_DB * len(rates))
            lost, sent = lost + more_lost, sent + more
        rates.append(lost / sent)
    before, after = rates[-2:]
    return start_db + STEP_DB * (len(rates) - 2 + math.log(before / TARGET) / math.log(before / after))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--errors", type=int, default=100, help="lost packets for each point")
    errors = parser.parse_args().errors
    for size, their_start, our_start in SIZES:
        theirs = needed_db(contenders(8 * size)[0], their_start, errors)
        ours = needed_db(polar(size, 8), our_start, errors)
        print(f"{size} bytes: convolutional {theirs:.2f} dB, L=8 {ours:.2f} dB, gain {theirs - ours:.2f} dB")
