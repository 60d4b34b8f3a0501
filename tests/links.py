# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded codes and noisy frames for the tests."""

import numpy as np
from gnuradio import sdpolar


def paper_code():
    return sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))


def random_code(rng, sizes=(8, 16, 32, 64, 128, 256)):
    """Half have a frozen set drawn at random, which holds patterns that no construction makes."""
    n = int(rng.choice(sizes))
    unfrozen = int(rng.integers(1, n + 1))
    crc = sdpolar.Crc(4, 0x3) if unfrozen > 4 and rng.random() < 0.8 else None
    frozen = np.sort(rng.permutation(n)[: n - unfrozen]) if rng.random() < 0.5 else None
    return sdpolar.PolarCode(
        n,
        unfrozen - (4 if crc else 0),
        crc=crc,
        frozen=frozen,
        systematic=bool(rng.integers(2)),
        bit_reversed=bool(rng.integers(2)),
    )


def noisy_frames(code, count, ebn0_db, rng):
    """Random payloads, and their BPSK soft values after Gaussian noise."""
    bits = rng.integers(0, 2, (count, code.k), dtype=np.uint8)
    sigma = (2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5
    noise = rng.standard_normal((count, code.coded_length), dtype=np.float32)
    return bits, (2.0 * code.encode(bits) - 1 + sigma * noise).astype(np.float32)
