# SPDX-License-Identifier: GPL-3.0-or-later
"""The normal approximation: about the best frame error rate that any code of a size can reach.

Polyanskiy, Poor and Verdu (2010): k = n C - sqrt(n V) Q^-1(FER) + log2(n) / 2, for n uses of a channel
whose information density has mean C and variance V. Here the input is uniform on the constellation.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .channel import Channel


def normal_approximation(
    k: int, coded_length: int, channel: Channel, levels: ArrayLike
) -> NDArray[np.float64]:
    """The frame error rate at each level, which is Es/N0 in dB or the channel's probability."""
    if channel.coherence > 1:
        raise ValueError("the normal approximation is for a new fade on each symbol, not for block fading")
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
    log_snr = level / 10 * math.log(10)
    log_snrs, weights = _fades(log_snr, channel.k_factor or 0) if channel.fades else ([log_snr], np.ones(1))
    means, variances = np.transpose([_moments(channel.bits_per_symbol, each) for each in log_snrs])
    mean = weights @ means
    return float(mean), float(weights @ (variances + (means - mean) ** 2))


def _fades(log_snr: float, k: float) -> tuple[list[float], np.ndarray]:
    """The logarithms of the SNRs that Rician fading gives, and their probabilities."""
    from scipy.special import i0e

    # Even steps in log power resolve the deep fades, which decide the result at a high SNR.
    # All levels share one grid, and so its moments.
    step = min(0.25, (k + 1) ** -0.5 / 2)
    grid = step * np.arange(round((log_snr - 20) / step), round((log_snr + 3.5) / step))
    powers = (k + 1) * np.exp(grid - log_snr)
    weights = powers * np.exp(-((powers**0.5 - k**0.5) ** 2)) * i0e(2 * np.sqrt(k * powers))
    likely = weights > 1e-15 * weights.max()
    return grid[likely].tolist(), weights[likely] / weights[likely].sum()


@lru_cache(maxsize=1 << 14)
def _moments(bits_per_symbol: int, log_snr: float) -> tuple[float, float]:
    """The mean and variance of log2 p(r|x) / p(r) for one symbol in white noise."""
    noise = np.linspace(-9, 9, 145)
    if bits_per_symbol == 3:
        # Every point of 8PSK sees the same, so one is sent.
        parts, points = 1, np.exp(0.25j * np.pi * np.arange(8))
        sent, noise = points[:1], np.add.outer(noise[::2], 1j * noise[::2]).ravel()
    else:
        parts = min(bits_per_symbol, 2)
        size = 1 << bits_per_symbol // parts
        sent = points = np.arange(1.0 - size, size, 2)
    weights = np.exp(-(np.abs(noise) ** 2) / 2)
    weights /= weights.sum()
    gain = math.sqrt(2 * math.exp(log_snr) / (parts * np.mean(np.abs(points) ** 2)))
    distances = gain * np.subtract.outer(sent, points)[..., None]
    density = -np.log2(np.mean(np.exp(-(distances.conj() * (distances / 2 + noise)).real), axis=1))
    mean = np.mean(density @ weights)
    return parts * float(mean), parts * float(np.mean((density - mean) ** 2 @ weights))
