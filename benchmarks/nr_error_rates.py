# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the error and false-alarm rates in docs/nr.md. Name the tables to make, or none for all."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio.sdpolar import nr

BATCH = 10_000
rng = np.random.default_rng(1)


def noise(code: Any, frames: int) -> Iterator[np.ndarray]:
    for _ in range(frames // BATCH):
        yield rng.standard_normal((BATCH, code.coded_length), np.float32)


def received(code: Any, esn0_db: float, frames: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Payloads, and their soft values after QPSK over AWGN."""
    for values in noise(code, frames):
        bits = rng.integers(0, 2, (BATCH, code.k), np.uint8)
        values *= np.float32(10 ** (-esn0_db / 20))
        values += 2 * code.encode(bits).view(np.int8) - 1
        yield bits, values


def pbch() -> None:
    code = nr.Pbch()
    for target, points, frames in ((1e-2, (-8.0, -7.8), 100_000), (1e-3, (-7.3, -7.1), 600_000)):
        rates = [
            np.mean(
                [(code.decode(soft).bits != bits).any(axis=1) for bits, soft in received(code, x, frames)]
            )
            for x in points
        ]
        needed = np.polyval(np.polyfit(np.log(rates), points, 1), np.log(target))
        print(f"BLER {target:g} at Es/N0 {needed:.2f} dB, from {rates[0]:.2e} and {rates[1]:.2e} at {points}")


def false_alarms() -> None:
    pdcch, many = nr.Pdcch(39, 216), rng.choice(65536, 1000, replace=False)
    for name, code, options, chance, frames in (
        ("CRC6", nr.Uci(16, 108), {}, 2**-6, 100_000),
        ("CRC11", nr.Uci(64, 216), {}, 2**-11, 500_000),
        ("CRC24", nr.Pbch(), {}, 2**-24, 500_000),
        ("1 RNTI", pdcch, {}, 2**-24, 2_000_000),
        ("1000 RNTIs", pdcch, {"rntis": many}, 1000 * 2**-24, 1_000_000),
        ("any RNTI", pdcch, {"rntis": "any"}, 2**-8, 200_000),
    ):
        alarms = sum(np.count_nonzero(code.decode(soft, **options).crc_ok) for soft in noise(code, frames))
        predicted = 1 - (1 - chance) ** 8
        print(f"{code!r}, {name}: {alarms} in {frames} = {alarms / frames:.2e}, predicted {predicted:.2e}")


def other_rntis() -> None:
    """How often a clean message for one RNTI passes as one for another."""
    for level in (1, 2, 4):
        code = nr.Pdcch(39, 108 * level, 0x4601)
        _, soft = next(received(code, 6, BATCH))
        others = np.delete(np.arange(65536), code.rnti)
        result = code.decode(soft, rntis=others)
        wrong, counts = np.unique(result.rnti[result.crc_ok], return_counts=True)
        worst = ", ".join(f"{wrong[i]:#06x} {counts[i] / BATCH:.1%}" for i in np.argsort(-counts)[:3])
        best = np.count_nonzero(result.crc_ok & (result.rank == 0))
        print(
            f"{code!r}: {result.crc_ok.mean():.1%} pass for another RNTI, {best} at rank 0; most as {worst}"
        )


if __name__ == "__main__":
    tables = {table.__name__: table for table in (pbch, false_alarms, other_rntis)}
    for name in sys.argv[1:] or tables:
        tables[name]()
