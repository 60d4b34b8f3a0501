# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulation was asked for, and what it counted."""

import itertools
import math
from dataclasses import dataclass, field, fields
from typing import Any

from ..code.scalars import as_real
from .channel import Channel

AXES = {"ebn0": "Eb/N0 (dB)", "esn0": "Es/N0 (dB)", "probability": "probability"}
CONFIDENCE = 0.95
#: `Settings.channel` when the channel is the user's function.
FUNCTION = "function"
#: The settings that say how far to go. Counts stay valid when they change.
EXTENT = ("values", "errors", "max_frames", "max_seconds")


@dataclass(frozen=True)
class Settings:
    """Everything that the counts depend on."""

    code: str
    fingerprint: str
    k: int
    coded_length: int
    decoders: tuple[str, ...]
    channel: str
    modulation: str
    interleave: bool
    axis: str
    values: tuple[float, ...]
    errors: int
    max_frames: int | None
    max_seconds: float | None
    seed: int
    k_factor: float | None = None
    coherence: int = 1
    #: The name of the user's channel function, if `channel` is "function".
    function: str | None = None

    def level(self, value: Any) -> Any:
        """A value on the axis as Es/N0 in dB, or as the probability that it is."""
        if self.axis != "ebn0":
            return value
        return value + Channel(modulation=self.modulation).esn0_over_ebn0(self.k / self.coded_length)

    def differences(self, saved: "Settings") -> dict[str, str]:
        """For each setting that is not as in `saved`, a phrase that says how."""
        found = {}
        for name in (item.name for item in fields(self) if item.name != "code"):
            old, new = getattr(saved, name), getattr(self, name)
            if old != new and name == "fingerprint":
                found["code"] = f"the code was {saved.code} [{old}], and is now {self.code} [{new}]"
            elif old != new:
                label = {"values": self.axis, "decoders": "the decoder list"}.get(name, name)
                found[name] = f"{label} was {_shown(old)}, and is now {_shown(new)}"
        return found


@dataclass
class Point:
    """One decoder's counts at one value of the axis."""

    value: float
    decoder: str
    k: int
    frames: int = 0
    #: Frames with a wrong payload or a failed CRC.
    frame_errors: int = 0
    bit_errors: int = 0
    #: Frames with a wrong payload that passed the CRC.
    undetected: int = 0
    #: Time in the decoder, summed over the workers.
    decode_seconds: float = 0.0
    #: Wall-clock time at this value, for all decoders together.
    seconds: float = 0.0
    #: What tells the user's channel function from another, at this value.
    channel_checksum: float | None = None

    @property
    def fer(self) -> float | None:
        """The frame error rate; `None` if there was no error, when only `interval` bounds it."""
        return self.frame_errors / self.frames if self.frame_errors else None

    @property
    def ber(self) -> float | None:
        """The payload's bit error rate, over all frames; `None` if there was no error."""
        return self.bit_errors / (self.frames * self.k) if self.bit_errors else None

    @property
    def interval(self) -> tuple[float, float]:
        """The exact 95 % confidence interval of the frame error rate."""
        return confidence_interval(self.frame_errors, self.frames)

    @property
    def frames_per_second(self) -> float:
        """The speed of the whole simulation."""
        return self.frames / self.seconds if self.seconds else 0.0

    @property
    def decode_microseconds(self) -> float:
        """The mean time that one worker took to decode a frame."""
        return 1e6 * self.decode_seconds / self.frames if self.frames else 0.0


@dataclass
class Counts:
    """A simulation's settings, and a `Point` for each value and decoder."""

    settings: Settings
    points: list[Point] = field(default_factory=list)

    def at(self, value: float) -> list[Point]:
        """Each decoder's point at one value."""
        return [point for point in self.points if point.value == value]

    def curve(self, decoder: int = 0) -> list[Point]:
        """The points of the decoder with this index, by ascending value, but those not yet begun."""
        name = self.settings.decoders[decoder]
        return sorted((p for p in self.points if p.decoder == name and p.frames), key=lambda p: p.value)

    def stopped_by(self, value: float) -> str | None:
        """What ended a value's run: "errors", "frames" or "time". `None` if it is unfinished."""
        return self._ending(self.at(value))

    def endings(self) -> dict[float, str | None]:
        """`stopped_by` for every value."""
        groups: dict[float, list[Point]] = {}
        for point in self.points:
            groups.setdefault(point.value, []).append(point)
        return {value: self._ending(points) for value, points in groups.items()}

    def _ending(self, points: list[Point]) -> str | None:
        limits = self.settings
        if min(point.frame_errors for point in points) >= limits.errors:
            return "errors"
        if limits.max_frames is not None and points[0].frames >= limits.max_frames:
            return "frames"
        if limits.max_seconds is not None and points[0].frames and points[0].seconds >= limits.max_seconds:
            return "time"
        return None

    def value_at(self, fer: float, decoder: int = 0) -> float | None:
        """Where a curve crosses `fer`, interpolated on a log scale; `None` if it does not."""
        if not 0 < as_real(fer, "fer") <= 1:
            raise ValueError(f"fer={fer} is no error rate; use 0 < fer <= 1")
        known = [(p.value, math.log(p.fer / fer)) for p in self.curve(decoder) if p.fer]
        for (x0, y0), (x1, y1) in itertools.pairwise(known):
            if y0 * y1 <= 0 and y0 != y1:
                return x0 + (x1 - x0) * y0 / (y0 - y1)
        return None


def channel_of(settings: Settings) -> Channel:
    """For the user's function, the built-in channel with the same symbols and the same kind of level."""
    stand_in = "bec" if settings.axis == "probability" else "awgn"
    medium = stand_in if settings.channel == FUNCTION else settings.channel
    return Channel(medium, settings.modulation, settings.k_factor, settings.coherence)


def confidence_interval(errors: int, frames: int, confidence: float = CONFIDENCE) -> tuple[float, float]:
    """The Clopper-Pearson interval. It also holds for a run that stops at a set number of errors."""
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(errors, frames - errors + 1, tail) if errors else 0.0
    high = betaincinv(errors + 1, frames - errors, 1 - tail) if errors < frames else 1.0
    return float(low), float(high)


def _shown(value: object) -> str:
    return "[" + ", ".join(map(str, value)) + "]" if isinstance(value, tuple) else str(value)
