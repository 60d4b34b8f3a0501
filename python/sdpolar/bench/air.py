# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel between two cheap radios, on which the burst modem is measured."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Samples = NDArray[np.complex64]


@dataclass(frozen=True)
class Air:
    """Each burst gets a random delay, phase and level, and anything within these bounds.

    Args:
        offset: the frequency offset's bound, in symbol rates.
        clock_ppm: the clock error's bound.
        phase_noise: the phase's random step for each symbol, in degrees rms.
        drift: by how many symbol rates the frequency moves in each symbol, up or down.
        echo: the amplitude of a second path, half a symbol late and of any phase.
    """

    offset: float = 0.05
    clock_ppm: float = 100
    phase_noise: float = 0.2
    drift: float = 0
    echo: float = 0

    def carry(self, burst: Samples, per_symbol: int, energy_db: float, rng: np.random.Generator) -> Samples:
        """A recording in which all of the burst's energy is `energy_db` above the noise density."""
        lead = rng.uniform(20, 60) * per_symbol
        count = int(lead + len(burst) * (1 + 1e-6 * self.clock_ppm)) + 20 * per_symbol
        times = (np.arange(count) - lead) * (1 + 1e-6 * self.clock_ppm * rng.uniform(-1, 1))
        heard = resampled(burst, times, per_symbol)
        if self.echo:
            late = resampled(burst, times - per_symbol / 2, per_symbol)
            heard += self.echo * np.exp(2j * np.pi * rng.random()) * late

        symbols = np.arange(count) / per_symbol
        turns = rng.random() + symbols * self.offset * rng.uniform(-1, 1)
        turns += symbols**2 * (self.drift * rng.choice((-0.5, 0.5)))
        turns += np.cumsum(rng.standard_normal(count, np.float32)) * (
            self.phase_noise / 360 / per_symbol**0.5
        )
        angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
        heard *= np.cos(angles) + 1j * np.sin(angles)
        heard *= np.sqrt(10 ** (energy_db / 10) / np.vdot(heard, heard).real)
        return (heard + noise(count, rng)) * np.float32(10 ** rng.uniform(-3, 1))


def resampled(samples: Samples, times: NDArray[np.float64], per_symbol: int) -> Samples:
    """The signal at these times, in samples. It is zero outside the array."""
    return ndimage.map_coordinates(samples, [times], order=3 if per_symbol > 2 else 5)


def noise(count: int, rng: np.random.Generator) -> Samples:
    """White, of unit power."""
    return rng.standard_normal(2 * count, np.float32).view(np.complex64) * np.float32(0.5**0.5)


def strangers(count: int, rng: np.random.Generator) -> Iterator[Samples]:
    """What else a receiver hears: `count` samples of each kind, at random levels and frequencies."""
    time = np.arange(count)

    def held(values: np.ndarray) -> np.ndarray:
        return values[time // rng.choice((2, 4, 4, 4, 5, 16, 100))]

    def turning(turns: np.ndarray) -> np.ndarray:
        return np.exp(2j * np.pi * turns)

    def signs() -> np.ndarray:
        return rng.choice((-1.0, 1.0), count)

    kinds = (
        noise(count, rng),
        np.ones(count),  # a tone
        sum(turning(time * rng.uniform(-0.2, 0.2)) for _ in range(4)),
        turning(time**2 * 10 ** rng.uniform(-7, -3)),  # a chirp
        held(signs()),  # BPSK
        held(signs() + 1j * signs()),  # QPSK
        turning(np.cumsum(held(signs())) / 16),  # FSK
        held(signs() > 0),  # on-off keying
        held(noise(count, rng)),
        (rng.random(count) < 0.01) * 30.0,  # clicks
    )
    for kind in kinds:
        signal = kind * turning(time * rng.uniform(-0.02, 0.02)) + 10 ** rng.uniform(-5, 0) * noise(
            count, rng
        )
        yield (signal * 10 ** rng.uniform(-6, 4)).astype(np.complex64)
    yield np.full(count, rng.choice((0, 1 + 1j, np.nan, np.inf)), np.complex64)
    yield np.frombuffer(rng.bytes(8 * count), np.complex64)  # a file of another type
