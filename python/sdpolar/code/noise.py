# SPDX-License-Identifier: GPL-3.0-or-later
"""The noise level that an Eb/N0 stands for."""

import math

from .fixed import FixedCode


def noise_deviation(code: FixedCode, ebn0: float) -> float:
    """Of the real noise on BPSK of amplitude 1, at `ebn0` dB for each payload bit."""
    return math.sqrt(0.5 / (code.rate * 10 ** (ebn0 / 10)))
