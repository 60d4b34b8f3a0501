# SPDX-License-Identifier: GPL-3.0-or-later
"""precision="auto" against float32 on input that eight bits do not suit: lost frames, and time."""

from collections.abc import Callable

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar.bench.race import Sliced, race

FRAMES, BATCH = 50_000, 1000
PAPER = sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))
LOW_RATE, HIGH_RATE = sdpolar.PolarCode(1024, 96), sdpolar.PolarCode(1024, 890)
rng = np.random.default_rng(0)


def steady(length: int) -> np.ndarray:
    return np.ones((1, 1))


def fades(count: int) -> Callable[[int], np.ndarray]:
    return lambda length: rng.standard_exponential((FRAMES, count))[:, np.arange(length) * count // length]


def notches(length: int) -> np.ndarray:
    """QPSK on 64 subcarriers, through four paths."""
    paths = rng.normal(0, 8**-0.5, (FRAMES, 8)).view(complex)
    return (abs(np.fft.fft(paths, 64)) ** 2)[:, np.arange(length) // 2 % 64]


#: The input, the code, each bit's power gain, the mean Es/N0 in dB, and what the receiver does to a value.
CASES = [
    ("2 Rayleigh fades a frame", PAPER, fades(2), 30, np.asarray),
    ("16 fades", PAPER, fades(16), 25, np.asarray),
    ("4 fades", LOW_RATE, fades(4), 20, np.asarray),
    ("2 fades, a packet", sdpolar.PacketCode(0.5).for_payload(100), fades(2), 20, np.asarray),
    ("2 fades, UCI", sdpolar.nr.Uci(200, 432), fades(2), 20, np.asarray),
    ("OFDM notches", HIGH_RATE, notches, 25, np.asarray),
    ("hard decisions", PAPER, steady, 0.7, np.sign),
    ("hard decisions", LOW_RATE, steady, -6, np.sign),
    ("clipped at 0.7", LOW_RATE, steady, -6.5, lambda values: values.clip(-0.7, 0.7)),
    ("two-bit values", PAPER, steady, -0.5, lambda values: np.sign(values) * (1 + 2 * (abs(values) > 1))),
]


def main() -> None:
    print("| input | n, k | Es/N0, dB | lost, float32 : auto | time, auto / float32 |\n|---|---|---|---|---|")
    for name, code, gains, esn0_db, receiver in CASES:
        bits = rng.integers(0, 2, (FRAMES, code.k), np.uint8)
        power = gains(code.coded_length).astype(np.float32)
        soft = rng.standard_normal((FRAMES, code.coded_length), np.float32)
        soft *= np.sqrt(power / (2 * 10 ** (esn0_db / 10)))
        soft += power * (2 * code.encode(bits).view(np.int8) - 1)
        soft = receiver(soft).astype(np.float32)
        decoders = [sdpolar.Decoder(code, precision=kind) for kind in ("float32", "auto")]
        exact, auto = (Sliced(lambda x, one=one: one.decode(x).bits, soft, bits, BATCH) for one in decoders)
        while exact.frames < FRAMES:
            race([exact, auto], 0)
        print(
            f"| {name} | {code.coded_length}, {code.k} | {esn0_db} | {exact.errors} : {auto.errors} "
            f"| {auto.median_seconds / exact.median_seconds:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
