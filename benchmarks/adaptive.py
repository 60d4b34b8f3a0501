# SPDX-License-Identifier: GPL-3.0-or-later
"""Adaptive decoding against the full list, on the same noise: lost frames, and wrong ones that pass."""

from gnuradio import sdpolar
from gnuradio.sdpolar import sim

FRAMES = 300_000
EBN0_DB = 1.75


def main() -> None:
    print("| CRC bits | FER, L=32 | FER, adaptive | undetected, L=32 | undetected, adaptive |")
    print("|---|---|---|---|---|")
    for crc in ("crc32c", "crc16", "crc8"):
        code = sdpolar.PolarCode(1024, 480, crc=crc, construction=sdpolar.Bhattacharyya(0.3))
        decoders = [{"list_size": 32}, {"list_size": 32, "adaptive": True}]
        points = sim.simulate(code, decoders, ebn0=[EBN0_DB], errors=FRAMES, max_frames=FRAMES).points
        cells = [f"{point.fer:.2e}" for point in points] + [str(point.undetected) for point in points]
        print(f"| {code.crc_width} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
