# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the modem's signal lies in a radio's or a sound card's samples, and the way there and back."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .burst import ROLL_OFF, BurstModem
from .receiver import ReceivedPacket
from .resampling import Mixer, Resampler

#: Half of the signal's width, in symbol rates.
_EDGE = (1 + ROLL_OFF) / 2
_MAX_SAMPLES_PER_SYMBOL = 100_000
#: At 4 samples a symbol, a peak between samples is at most 1 / cos(pi * _EDGE / 4) = 1.16 of theirs.
_LEVEL = 0.8
#: Lanes that hear one burst put its start within so many samples, which is less than any header.
_SAME_BURST = 64


@dataclass(frozen=True)
class Band:
    """Rates and the signal's centre, in Hz. Real samples are sound, with `offset` as the carrier."""

    sample_rate: float
    symbol_rate: float
    offset: float
    is_complex: bool

    def __post_init__(self) -> None:
        top, half = self.sample_rate / 2, _EDGE * self.symbol_rate
        bottom = -top if self.is_complex else 0
        if not 2 <= (ratio := self.sample_rate / self.symbol_rate) <= _MAX_SAMPLES_PER_SYMBOL:
            raise ValueError(
                f"{self} has {ratio:.6g} samples a symbol; "
                f"change --symbol-rate or --sample-rate to give 2 to {_MAX_SAMPLES_PER_SYMBOL}"
            )
        if self.offset - half < bottom or self.offset + half > top:
            raise ValueError(
                f"the signal does not fit: {self} reaches from {self.offset - half:.10g} to "
                f"{self.offset + half:.10g} Hz, and the samples hold {bottom:.10g} to {top:.10g} Hz; "
                "move --offset, lower --symbol-rate or raise --sample-rate"
            )

    def __str__(self) -> str:
        return f"{self.symbol_rate:.10g} Bd at {self.offset:.10g} Hz in {self.sample_rate:.10g} samples/s"

    def duration(self, samples: int) -> str:
        seconds = samples / self.sample_rate
        return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:.0f} s"

    def carry(self, bursts: Iterable[np.ndarray], modem: BurstModem) -> Iterator[np.ndarray]:
        """The modem's samples as this band's, within full scale."""
        rate = modem.samples_per_symbol * self.symbol_rate
        resampler = Resampler(rate, self.sample_rate, _EDGE * self.symbol_rate)
        mixer = Mixer(self.offset / self.sample_rate)
        for burst in bursts:
            for piece in map(mixer.push, resampler.push(burst * np.float32(_LEVEL))):
                yield piece if self.is_complex else piece.real


class Heard(NamedTuple):
    """A packet that passed. `frequency` is in Hz from the band's offset."""

    data: bytes
    snr_db: float
    frequency: float


class Listener:
    """Finds packets in each channel of a band, at speeds up to `speed_error` on either side of 1.

    The first packet tells the true speed, and from then on only those next to it are tried. `pace` has
    the options of `BurstModem.receiver`.
    """

    def __init__(self, band: Band, modem: BurstModem, channels: int, speed_error: float, **pace: Any) -> None:
        # The modem follows half of this step: the longer its header, the less its clock may be out.
        self._step = min(0.003, 0.006 / modem.preamble_scale)
        steps = math.ceil(speed_error / self._step - 0.5)
        speeds = [1 + self._step * number for number in range(-steps, steps + 1)]
        self._lanes = [
            _Lane(band, modem, channel, speed, pace) for channel in range(channels) for speed in speeds
        ]
        self._searching = True
        self._found: list[tuple[_Lane, ReceivedPacket]] = []

    @property
    def failures(self) -> int:
        """Bursts whose header was read, and whose payload failed."""
        return max(lane.failures for lane in self._lanes)

    @property
    def cut_short(self) -> int:
        """Those of them that had longer lists left untried."""
        return max(lane.receiver.cut_short_count() for lane in self._lanes)

    def push(self, piece: np.ndarray | None) -> list[Heard]:
        """The packets that a piece completes, each as it was heard best. `None` ends the stream."""
        for lane in self._lanes:
            self._found += [(lane, packet) for packet in lane.push(piece)]
        # With threads or a deadline, another lane may still be at work on this burst or an earlier one.
        limit = min(lane.receiver._pending_from() / lane.speed for lane in self._lanes) - _SAME_BURST
        found = [(lane, packet) for lane, packet in self._found if packet.start / lane.speed < limit]
        self._found = [(lane, packet) for lane, packet in self._found if packet.start / lane.speed >= limit]
        if found and self._searching:
            lane, packet = max(found, key=lambda pair: pair[1].snr_db)
            speed = lane.speed * (1 + packet.clock_ppm / 1e6)
            self._lanes = [it for it in self._lanes if it is lane or abs(it.speed - speed) < 1.5 * self._step]
            self._searching = False
        best: dict[bytes, Heard] = {}
        for lane, packet in sorted(found, key=lambda pair: pair[1].start / pair[0].speed):
            heard = Heard(packet.data, packet.snr_db, lane.hertz(packet.frequency))
            best[heard.data] = max(heard, best.get(heard.data, heard))
        return list(best.values())


class _Lane:
    """A receiver for one channel at one speed."""

    def __init__(
        self, band: Band, modem: BurstModem, channel: int, speed: float, pace: dict[str, Any]
    ) -> None:
        self.speed = speed
        self.failures = 0
        self._band, self._channel = band, channel
        symbol_rate = band.symbol_rate * speed
        edge = min((_EDGE + modem.max_offset) * symbol_rate, 0.47 * band.sample_rate)
        self._mixer = Mixer(-band.offset * speed / band.sample_rate)
        self._resampler = Resampler(band.sample_rate, modem.samples_per_symbol * symbol_rate, edge)
        self.receiver = modem.receiver(**pace)

    def hertz(self, frequency: float) -> float:
        """A packet's frequency, as its distance from the band's offset."""
        return (self._band.offset + frequency * self._band.symbol_rate) * self.speed - self._band.offset

    def push(self, piece: np.ndarray | None) -> list[ReceivedPacket]:
        """The packets that pass."""
        if piece is None:
            pieces = list(self._resampler.finish())
        elif len(piece):
            pieces = list(self._resampler.push(self._mixer.push(piece[:, self._channel])))
        else:
            pieces = []
        packets = self.receiver.push(np.concatenate(pieces) if pieces else [])
        if piece is None:
            packets += self.receiver.finish()
        self.failures += sum(not packet.crc_ok for packet in packets)
        return [packet for packet in packets if packet.crc_ok]
