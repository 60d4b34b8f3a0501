# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the error and false-alarm rates in docs/nr.md. Name the tables to make, or none for all."""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio.sdpolar import Decoder, nr
from gnuradio.sdpolar.code import BlockCode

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
    """How often a message for 0x4601 is missed, taken for one to 0xC601, or given a wrong RNTI."""
    code, neighbour, frames = nr.Pdcch(39, 216, 0x4601), nr.Pdcch(39, 216, 0xC601), 50_000
    unchecked = [Decoder(BlockCode(replace(it.layout, address_bits=0)), 8) for it in (code, neighbour)]
    for esn0_db in (-1, 2):
        counts: Counter[str] = Counter()
        for _, soft in received(code, esn0_db, frames):
            blind = code.decode(soft, rntis="any")
            events = {
                "missed": ~code.decode(soft).crc_ok,
                "missed without the check": ~unchecked[0].decode(soft).crc_ok,
                "accepted for 0xC601": neighbour.decode(soft).crc_ok,
                "accepted without the check": unchecked[1].decode(soft).crc_ok,
                "wrong RNTI recovered": blind.crc_ok & (blind.rnti != code.rnti),
            }
            counts.update({name: np.count_nonzero(happened) for name, happened in events.items()})
        print(f"Es/N0 {esn0_db} dB, in {frames}:", dict(counts))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (pbch, false_alarms, other_rntis)}
    for name in sys.argv[1:] or tables:
        tables[name]()
