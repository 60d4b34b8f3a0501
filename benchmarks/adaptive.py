# SPDX-License-Identifier: GPL-3.0-or-later
"""Adaptive decoding against the full list, on the same noise: lost frames, and wrong ones that pass."""

from gnuradio import sdpolar
from gnuradio.sdpolar import sim

FRAMES = 300_000
EBN0_DB = 1.75


def main() -> None:
    print("| CRC bits | L | FER, fixed | FER, adaptive | undetected, fixed | undetected, adaptive |")
    print("|---|---|---|---|---|---|")
    for crc, size in (("crc32c", 32), ("crc16", 32), ("crc8", 32), ("crc8", 64)):
        code = sdpolar.PolarCode(1024, 480, crc=crc, construction=sdpolar.Bhattacharyya(0.3))
        decoders = [{"list_size": size}, {"list_size": size, "adaptive": True}]
        points = sim.simulate(code, decoders, ebn0=[EBN0_DB], errors=FRAMES, max_frames=FRAMES).points
        cells = [f"{point.fer:.2e}" for point in points] + [str(point.undetected) for point in points]
        print(f"| {code.crc_width} | {size} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
