# SPDX-License-Identifier: GPL-3.0-or-later
"""What the chip's channel quantisation costs in Eb/N0, on the paper's code with L=4, M=8.

The chip's arithmetic is exact after its quantiser, so the fast float32 decoder on the quantised values
makes the chip's decisions, ties aside. Every width sees the same payloads and noise.
"""

import argparse

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar.code.noise import noise_deviation
from gnuradio.sdpolar.hardware import published, quantiser

WIDTHS = (3, 4, 5, 6)
EBN0_DB = (2.4, 2.6)
TARGET_FER = 1e-3
BATCH = 1000


def count_errors(ebn0: float, batches: int, random: np.random.Generator) -> np.ndarray:
    """Lost frames, with a row for each batch, and a column for float and then each width."""
    code = published.paper_code()
    decoder = sdpolar.Decoder(code, precision="float32")
    sigma = np.float32(noise_deviation(code, ebn0))
    errors = []
    for _ in range(batches):
        bits = random.integers(0, 2, (BATCH, code.k), np.uint8)
        noise = sigma * random.standard_normal((BATCH, code.n), np.float32)
        soft = 2 * code.encode(bits).astype(np.float32) - 1 + noise
        median = quantiser.median_size(soft)
        inputs = [soft, *(quantiser.levels(soft, median, width) for width in WIDTHS)]
        errors.append([(decoder.decode(values).bits != bits).any(axis=1).sum() for values in inputs])
    return np.array(errors)


def losses(errors: np.ndarray) -> np.ndarray:
    """Each column's Eb/N0 at the target, less float's, with log FER taken as linear in dB."""
    low, high = np.log(errors.mean(axis=1) / BATCH)
    needed = (np.log(TARGET_FER) - low) / (high - low) * (EBN0_DB[1] - EBN0_DB[0])
    return needed - needed[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=800_000, help="at each Eb/N0 (default: %(default)s)")
    batches = parser.parse_args().frames // BATCH
    if batches < 50:
        parser.error("under 50000 frames there are too few errors to measure")
    random = np.random.default_rng(0)
    errors = np.array([count_errors(ebn0, batches, random) for ebn0 in EBN0_DB])
    resampled = [losses(errors[:, random.integers(0, batches, batches)]) for _ in range(1000)]
    margins = 1.96 * np.std(resampled, axis=0)
    print(f"{batches * BATCH} frames a point; loss at FER {TARGET_FER:g}, with a 95% bootstrap interval")
    print("bits ", *(f"FER at {ebn0} dB" for ebn0 in EBN0_DB), "loss (dB)", sep="  ")
    for column, name in enumerate(("float", *WIDTHS)):
        rates = (f"{rate:13.2e}" for rate in errors[..., column].mean(axis=1) / BATCH)
        print(f"{name:<5}", *rates, f"{losses(errors)[column]:.3f} ± {margins[column]:.3f}", sep="  ")


if __name__ == "__main__":
    main()
