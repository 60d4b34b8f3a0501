# SPDX-License-Identifier: GPL-3.0-or-later
"""precision="auto" against float32 when a frame has a few long Rayleigh fades: lost frames, and time."""

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar.bench.race import Sliced, race

FRAMES, BATCH = 50_000, 1000
PAPER = sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))
#: The code, the fades in a frame, and the mean Es/N0 in dB.
CASES = [
    (PAPER, 2, 15),
    (PAPER, 2, 30),
    (PAPER, 16, 25),
    (sdpolar.PolarCode(1024, 96), 4, 20),
    (sdpolar.PolarCode(1024, 890), 16, 30),
    (sdpolar.PacketCode(0.5).for_payload(100), 2, 20),
    (sdpolar.nr.Uci(200, 432), 2, 20),
]


def main() -> None:
    print("| n, k | fades | Es/N0, dB | lost, float32 : auto | time, auto / float32 |\n|---|---|---|---|---|")
    rng = np.random.default_rng(0)
    for code, fades, esn0_db in CASES:
        length = code.coded_length
        bits = rng.integers(0, 2, (FRAMES, code.k), np.uint8)
        powers = rng.standard_exponential((FRAMES, fades), np.float32) * np.float32(10 ** (esn0_db / 10))
        snr = powers[:, np.arange(length) * fades // length]
        llr = np.sqrt(8 * snr) * rng.standard_normal(snr.shape, np.float32)
        llr += 4 * snr * (2 * code.encode(bits).view(np.int8) - 1)
        decoders = [sdpolar.Decoder(code, precision=name) for name in ("float32", "auto")]
        exact, auto = (Sliced(lambda x, one=one: one.decode(x).bits, llr, bits, BATCH) for one in decoders)
        while exact.frames < FRAMES:
            race([exact, auto], 0)
        print(
            f"| {length}, {code.k} | {fades} | {esn0_db} | {exact.errors} : {auto.errors} "
            f"| {auto.median_seconds / exact.median_seconds:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
