# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that a link is simulated over."""

import hashlib
import math
import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..code.arrays import Soft, as_messages
from ..code.scalars import as_integer, as_real

MEDIA = ("awgn", "rayleigh", "rician", "bec", "bsc")
BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "8psk": 3}
MAX_DECIBELS = 100
MAX_K_FACTOR = 10_000
MAX_COHERENCE = 10**9


@dataclass(frozen=True)
class Channel:
    """A modulator, a channel and a demapper.

    Args:
        medium: "awgn"; "rayleigh" or "rician", with fades that the receiver knows; "bec", the erasure
            channel; or "bsc", the binary symmetric channel.
        modulation: "bpsk", or Gray-mapped "qpsk", "8psk", "16qam" or "64qam". "bec" and "bsc" carry
            plain bits.
        k_factor: for "rician", the direct path's power over the scattered power, as a ratio.
        coherence: the symbols for which a fade lasts. Each frame starts with a new one.
    """

    medium: str = "awgn"
    modulation: str = "bpsk"
    k_factor: float | None = None
    coherence: int = 1

    def __post_init__(self) -> None:
        if self.medium not in MEDIA:
            raise ValueError(f"there is no channel {self.medium!r}; use one of {', '.join(MEDIA)}")
        if self.modulation not in BITS_PER_SYMBOL:
            raise ValueError(
                f"there is no modulation {self.modulation!r}; use one of {', '.join(BITS_PER_SYMBOL)}"
            )
        if self.binary and self.modulation != "bpsk":
            raise ValueError(f"the {self.medium} channel carries plain bits, not {self.modulation}")
        if self.k_factor is not None:
            object.__setattr__(self, "k_factor", as_real(self.k_factor, "k_factor"))
            if self.medium != "rician":
                raise ValueError(f"a K factor is for the rician channel, not for {self.medium}")
            if not 0 <= self.k_factor <= MAX_K_FACTOR:
                raise ValueError(
                    f"a K factor of {self.k_factor:g} is out of range; use 0 to {MAX_K_FACTOR}, not in dB"
                )
        elif self.medium == "rician":
            raise ValueError(
                "the rician channel needs --k-factor (k_factor=): direct over scattered power, not in dB"
            )
        object.__setattr__(self, "coherence", as_integer(self.coherence, "coherence", 1, MAX_COHERENCE))
        if self.coherence > 1 and not self.fades:
            raise ValueError(f"coherence is for the rayleigh and rician channels, not for {self.medium}")

    @property
    def fades(self) -> bool:
        return self.medium in ("rayleigh", "rician")

    @property
    def binary(self) -> bool:
        """Whether its level is a probability, not an SNR."""
        return self.medium in ("bec", "bsc")

    @property
    def bits_per_symbol(self) -> int:
        return BITS_PER_SYMBOL[self.modulation]

    def esn0_over_ebn0(self, rate: float) -> float:
        """Es/N0 less Eb/N0, in dB, at `rate` payload bits for each coded bit."""
        return 10 * math.log10(rate * self.bits_per_symbol)

    def transmit(self, bits: ArrayLike, level: float, seed: int = 0) -> Soft:
        """Sends bits of shape (..., length), and returns soft values of that shape.

        `level` is Es/N0 in dB, or the probability of an erasure or a flip. Over AWGN and fading the soft
        values are LLRs, in max-log form for more than two bits a symbol. Each row is a frame.
        """
        sent = as_messages(bits)
        if sent.shape[-1] % self.bits_per_symbol:
            raise ValueError(f"{sent.shape[-1]} bits are not a whole number of {self.modulation} symbols")
        soft = np.empty(sent.shape, np.float32)
        self.native(level).transmit(random_key(as_integer(seed, "seed", 0)), 0, sent, soft, sent.shape[-1])
        return soft

    def check_level(self, level: float) -> None:
        if self.binary and not 0 <= level <= 1:
            raise ValueError(f"a probability of {level} is out of range; use 0 to 1")
        if not abs(level) <= MAX_DECIBELS:
            raise ValueError(f"an SNR of {level:g} dB is out of range; use -{MAX_DECIBELS} to {MAX_DECIBELS}")

    def native(self, level: float) -> _core.Channel:
        self.check_level(level)
        # Rounding hides the last-digit differences between platforms' pow.
        linear = level if self.binary else float(np.float32(10 ** (level / 10)))
        instruction_set = os.environ.get("SDPOLAR_INSTRUCTION_SET", "")
        fading = (self.k_factor or 0.0, self.coherence)
        return _core.Channel(self.medium, self.bits_per_symbol, linear, instruction_set, *fading)


def random_key(*parts: float) -> int:
    """A 64-bit key for the generators. Different parts give unrelated noise."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8], "little")
