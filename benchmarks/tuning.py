# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries a grid of recipes for a tuned code of one size. It found the table in lib/code/tuning.cc.

Choose an Eb/N0 where about 3 frames in 1000 are lost, and take a recipe from the middle of those that tie.
"""

import argparse
import itertools

from gnuradio import sdpolar
from gnuradio.sdpolar.code import BlockCode
from gnuradio.sdpolar.code.tuning import Recipe, tuned_layout

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("length", type=int)
    parser.add_argument("k", type=int)
    parser.add_argument("ebn0", type=float)
    parser.add_argument("--snr", type=float, nargs="+", default=[0.45, 0.6, 0.75, 1])
    parser.add_argument("--weight-power", type=int, nargs="+", default=[1, 4, 8, 12])
    parser.add_argument("--crc-bits", type=int, nargs="+", default=[10, 14], help="24 or 31 for a packet")
    parser.add_argument("--errors", type=int, default=150)
    args = parser.parse_args()
    for recipe in itertools.starmap(Recipe, itertools.product(args.snr, args.weight_power, args.crc_bits)):
        code = BlockCode(tuned_layout(args.length, args.k, recipe.crc_bits, recipe))
        options = {"list_size": 1024, "adaptive": True}
        point = sdpolar.simulate(code, options, ebn0=[args.ebn0], errors=args.errors).points[0]
        print(
            f"{recipe}: FER {point.fer:.2e}, {1e6 * point.decode_seconds / point.frames:.1f} µs", flush=True
        )
