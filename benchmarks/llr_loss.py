# SPDX-License-Identifier: GPL-3.0-or-later
"""What the chip with LLRs loses against floating point, on the paper's code at the same L, M and q.

The cycle-level model is too slow for so many frames, so `Batch` does its arithmetic on a thousand at once.
Some lost and some decoded frames also go through the model, and must give the same payload.
Floating point and the chip see the same payloads and noise.
"""

import argparse

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar.code.noise import noise_deviation
from gnuradio.sdpolar.code.polar import bit_reversal
from gnuradio.sdpolar.hardware import areas, published

EBN0_DB = (2.55, 2.75)
TARGET_FER = 1e-3
BATCH = 1000
#: Every so many batches, the model decodes the lost frames and one more.
CHECK_EVERY = 10
DEAD = 1 << 20


class Batch:
    """Frames through the chip's fixed point. The last axis has each frame's paths in turn, best first."""

    def __init__(self, chip: sdpolar.Hardware, levels: np.ndarray) -> None:
        self.chip, size = chip, chip.symbol_size
        self.frozen = np.isin(np.arange(chip.code.n), chip.code.frozen).reshape(-1, size)
        self.symbols = (np.arange(1 << size)[:, None] >> np.arange(size)[::-1] & 1).astype(np.uint8)
        generator = [[i & j == j for j in range(size)] for i in range(size)]
        self.codewords = (self.symbols @ generator % 2).astype(np.int8)
        self.paths = np.arange(len(levels) * chip.list_size)
        self.metrics = np.where(self.paths % chip.list_size, DEAD, 0)
        self.decided: list[tuple[np.ndarray, np.ndarray]] = []
        ratios = -levels.T[bit_reversal(chip.code.n)].astype(np.int8)
        self._descend(np.repeat(ratios, chip.list_size, axis=1))

    def payloads(self) -> np.ndarray:
        """That of each frame's best path that passes the CRC, or else of its best."""
        paths, values, layout = self.paths, [], self.chip.code.layout
        for parents, chosen in reversed(self.decided):
            values.append(chosen[paths].astype(np.uint8))
            paths = parents[paths]
        u = self.symbols.take(np.transpose(values[::-1]), axis=0).reshape(len(paths), -1)
        payloads = u.take(layout.payload, axis=1)
        expected = np.bitwise_xor.reduce(payloads * np.asarray(layout.check_columns, np.uint32), axis=1)
        checks = u.take(layout.checks, axis=1) @ (1 << np.arange(len(layout.checks)))
        passes = (expected ^ layout.check_offset == checks).reshape(-1, self.chip.list_size)
        return payloads[self.paths[:: self.chip.list_size] + passes.argmax(axis=1)]

    def _descend(self, ratios: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The survivors' parents, and their codewords, after the symbols below these LLRs."""
        if len(ratios) == self.chip.symbol_size:
            self.decided.append(self._decide(ratios))
            parents, values = self.decided[-1]
            return parents, self.codewords.T.take(values, axis=1)
        a, b = np.split(ratios, 2)
        first, left = self._descend(np.maximum(np.minimum(a, b), -np.maximum(a, b)))
        a, b = np.split(ratios.take(first, axis=1), 2)
        top = np.int8((1 << self.chip.design.llr_bits - 1) - 1)
        second, right = self._descend(np.clip(b + a * (1 - 2 * left), -top, top))
        return first[second], np.vstack([left.take(second, axis=1) ^ right, right])

    def _decide(self, ratios: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        chip, top, frozen = self.chip, self.chip.design.top_metric, self.frozen[len(self.decided)]
        dead = DEAD * (self.metrics >= DEAD)
        zeros = self.metrics + np.maximum(-ratios, 0).sum(axis=0)
        if frozen.all():
            self.metrics = np.minimum(zeros - self._least(self.metrics), top) + dead
            return self.paths, np.zeros_like(self.paths)
        (values,) = np.nonzero(~(self.symbols & frozen).any(axis=1))
        costs = np.minimum(zeros + self.codewords[values].astype(np.int16) @ ratios, top) + dead
        keys = (costs * chip.list_size + self.paths % chip.list_size << chip.symbol_size) + values[:, None]
        offered = np.sort(keys.T)[:, : chip.q].reshape(-1, chip.list_size * min(chip.q, len(values)))
        best = np.sort(offered)[:, : chip.list_size].ravel()
        costs, parents = np.divmod(best >> chip.symbol_size, chip.list_size)
        self.metrics = np.where(costs >= DEAD, DEAD, costs - self._least(costs))
        return self.paths // chip.list_size * chip.list_size + parents, best % len(self.symbols)

    def _least(self, metrics: np.ndarray) -> np.ndarray:
        return np.repeat(metrics.reshape(-1, self.chip.list_size).min(axis=1), self.chip.list_size)


def count_errors(chip: sdpolar.Hardware, ebn0: float, batches: int, random: np.random.Generator) -> list:
    """A row for each batch: the frames lost by floating point, lost by the chip, and checked."""
    code, rows = chip.code, []
    decoder = sdpolar.Decoder(code, chip.list_size, chip.symbol_size, chip.q, precision="float32")
    sigma = np.float32(noise_deviation(code, ebn0))
    for batch in range(batches):
        bits = random.integers(0, 2, (BATCH, code.k), np.uint8)
        noise = sigma * random.standard_normal((BATCH, code.n), np.float32)
        soft = 2 * code.encode(bits).astype(np.float32) - 1 + noise
        ours = Batch(chip, chip.quantise(soft)).payloads()
        lost = (ours != bits).any(axis=1)
        checked = [] if batch % CHECK_EVERY else [lost.argmin(), *np.flatnonzero(lost)]
        if any((chip.simulate(soft[frame]).bits != ours[frame]).any() for frame in checked):
            raise SystemExit("Batch no longer decodes as the model does")
        rows.append([(decoder.decode(soft).bits != bits).any(axis=1).sum(), lost.sum(), len(checked)])
    return rows


def crossings(errors: np.ndarray) -> np.ndarray:
    """The Eb/N0 at which floating point, and the chip, reach the target, with log FER linear in dB."""
    low, high = np.log(errors[..., :2].mean(axis=1) / BATCH)
    return EBN0_DB[0] + (np.log(TARGET_FER) - low) / (high - low) * (EBN0_DB[1] - EBN0_DB[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=400_000, help="at each Eb/N0 (default: %(default)s)")
    batches = parser.parse_args().frames // BATCH
    if batches < 50:
        parser.error("under 50000 frames there are too few errors to measure")
    chip = sdpolar.Hardware(published.paper_code(), 4, *areas.LEAN, messages="llr")
    random = np.random.default_rng(0)
    errors = np.array([count_errors(chip, ebn0, batches, random) for ebn0 in EBN0_DB])
    print(f"{chip.design.name}; {batches * BATCH} frames a point; the model agreed on {errors[..., 2].sum()}")
    for ebn0, (floating, ours, _) in zip(EBN0_DB, errors.sum(axis=1), strict=True):
        print(f"{ebn0} dB: floating point lost {floating}, and the chip {ours}")
    floating, ours = crossings(errors)
    resampled = [np.diff(crossings(errors[:, random.integers(0, batches, batches)])) for _ in range(1000)]
    print(f"FER {TARGET_FER:g} at {floating:.3f} and {ours:.3f} dB")
    print(f"loss {ours - floating:.3f} ± {1.96 * np.std(resampled):.3f} dB, with a 95% bootstrap interval")


if __name__ == "__main__":
    main()
