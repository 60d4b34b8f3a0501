# SPDX-License-Identifier: GPL-3.0-or-later
"""The normal approximation: about the best frame error rate that any code of a size can reach.

Polyanskiy, Poor and Verdu (2010): k = n C - sqrt(n V) Q^-1(FER) + log2(n) / 2, for n uses of a channel
whose information density has mean C and variance V. Here the input is uniform on the constellation.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .channel import Channel


def normal_approximation(
    k: int, coded_length: int, channel: Channel, levels: ArrayLike
) -> NDArray[np.float64]:
    """The frame error rate at each level, which is Es/N0 in dB or the channel's probability."""
    uses = coded_length / channel.bits_per_symbol
    # The erasure channel's expansion has no logarithmic term.
    bonus = 0 if channel.medium == "bec" else math.log2(uses) / 2

    def fer(level: float) -> float:
        mean, variance = information_density(channel, level)
        return math.erfc((uses * mean + bonus - k) / math.sqrt(2 * uses * max(variance, 1e-30))) / 2

    return np.vectorize(fer, otypes=[np.float64])(levels)


def information_density(channel: Channel, level: float) -> tuple[float, float]:
    """The capacity in bits a symbol, and the dispersion in bits squared."""
    channel.check_level(level)
    if channel.medium == "bec":
        return 1 - level, level * (1 - level)
    if channel.medium == "bsc":
        if level in (0, 1):
            return 1.0, 0.0
        flipped, kept = math.log2(level), math.log2(1 - level)
        return 1 + level * flipped + (1 - level) * kept, level * (1 - level) * (kept - flipped) ** 2
    powers, weights = np.ones(1), np.ones(1)
    if channel.medium == "rayleigh":
        # Even steps in log power resolve the deep fades, which decide the result at a high SNR.
        powers = np.exp(np.arange(-20, 3.5, 0.25))
        weights = powers * np.exp(-powers) / np.sum(powers * np.exp(-powers))
    dimensions = min(channel.bits_per_symbol, 2)
    points = np.array([-3.0, -1.0, 1.0, 3.0] if channel.bits_per_symbol == 4 else [-1.0, 1.0])
    gains = np.sqrt(2 * 10 ** (level / 10) * powers / (dimensions * np.mean(points**2)))
    means, variances = (dimensions * moment for moment in _one_dimension(points, gains))
    mean = weights @ means
    return float(mean), float(weights @ (variances + (means - mean) ** 2))


def _one_dimension(points: np.ndarray, gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each gain, the mean and variance of log2 p(r|x) / p(r), where r = gain x + N(0, 1)."""
    noise = np.linspace(-9, 9, 145)
    weights = np.exp(-(noise**2) / 2) / np.sum(np.exp(-(noise**2) / 2))
    distances = np.multiply.outer(gains, np.subtract.outer(points, points))[..., None]
    density = -np.log2(np.mean(np.exp(-distances * (distances / 2 + noise)), axis=2))
    means = np.mean(density @ weights, axis=1)
    return means, np.mean((density - means[:, None, None]) ** 2 @ weights, axis=1)
