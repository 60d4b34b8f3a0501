# SPDX-License-Identifier: GPL-3.0-or-later
"""Noisy frames through the core and through its model, on the paper's six designs and the one with LLRs.

Both streams stall at random. Each symbol's cycle, survivors and metrics must be equal, and each frame's
payload, `crc_ok` and cycles. The first difference ends the run with an AssertionError.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio.sdpolar.hardware import areas
from gnuradio.sdpolar.hardware.rtl import verilated
from gnuradio.sdpolar.hardware.rtl.sources import core_sources

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from cores import check_against_the_model, noisy

#: From where most frames are lost to where few are.
EBN0_DB = (0.5, 3.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1000, help="on each design (default: %(default)s)")
    chips = areas.paper_chips()
    rows = range(len(chips))
    parser.add_argument(
        "--only", type=int, nargs="+", choices=rows, default=rows, help="rows of the synthesis table, from 0"
    )
    args = parser.parse_args()
    for row in args.only:
        chip, frames = chips[row], args.frames
        levels = noisy(chip, np.linspace(*EBN0_DB, frames), row)[1]
        program = verilated.built(core_sources(chip.code, chip.design), progress=True)
        orders = verilated.beats_of(levels)
        start = time.perf_counter()
        run = verilated.drive(program, chip.design, chip.code.k, orders, (0.2, 0.2), decisions=True)
        middle = time.perf_counter()
        check_against_the_model(chip, levels, run)
        print(
            f"{chip.design.name}: {frames} frames of {chip.cycles} cycles are equal, and "
            f"{np.count_nonzero(~run.crc_ok)} of them fail the CRC; the core took {middle - start:.0f} s "
            f"and the model {time.perf_counter() - middle:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
