# SPDX-License-Identifier: GPL-3.0-or-later
"""`BurstModem`: packets to samples, and back."""

from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._support.settled import Settled
from ..code import TunedCode
from ..code.scalars import as_choice, as_integer, as_real
from ..decoder import LIST_SIZES, Decoder
from .modes import (
    CODES,
    HEADER_BITS,
    MAX_PREAMBLE_SCALE,
    MODULATIONS,
    RATES,
    advised_scale,
    as_listed_rate,
    as_modulation,
)
from .receiver import ReceivedPacket, StreamReceiver

MAX_OFFSET = 0.25
_ARGUMENTS = ("modulation", "rate", "samples_per_symbol", "max_offset", "preamble_scale", "list_size")


class BurstModem(Settled):
    """Sends packets of 1 to 65,535 bytes as bursts of complex samples, and finds them in noise.

    Args:
        modulation: "bpsk", "qpsk" or "16qam".
        rate: of the code: 1/8, 1/4, 1/3, 1/2, 2/3, 3/4, 5/6 or 9/10, as a number or a string.
        samples_per_symbol: 2 to 16.
        max_offset: the frequency offset that the receiver searches, up to 0.25 of the symbol rate.
        preamble_scale: 1 to 16. It lengthens the preamble and the header, for modes that work with a
            weaker signal than QPSK at rate 1/2; see `advised_preamble_scale`.
        list_size: the longest list that the receiver tries.

    Both ends need the same symbol rate and `preamble_scale`. The header tells the receiver the rest.
    Threads may share one object.
    """

    _settled = (*_ARGUMENTS, "fraction")

    def __init__(
        self,
        modulation: str = "qpsk",
        rate: float | str = 0.5,
        samples_per_symbol: int = 4,
        max_offset: float = 0.05,
        *,
        preamble_scale: int = 1,
        list_size: int = 1024,
    ) -> None:
        self.modulation = as_modulation(modulation)
        self.fraction = as_listed_rate(rate)
        self.rate = float(self.fraction)
        self.samples_per_symbol = as_integer(samples_per_symbol, "samples_per_symbol", 2, 16)
        if not 0 <= as_real(max_offset, "max_offset") <= MAX_OFFSET:
            raise ValueError(
                f"max_offset={max_offset} is out of range; it is a share of the symbol rate, from 0 to "
                f"{MAX_OFFSET}"
            )
        self.max_offset = float(max_offset)
        self.preamble_scale = as_integer(preamble_scale, "preamble_scale", 1, MAX_PREAMBLE_SCALE)
        self.list_size = as_choice(list_size, "list_size", LIST_SIZES)
        self._mode = MODULATIONS.index(self.modulation), RATES.index(self.fraction)
        self._code = CODES[self._mode[1]]
        header_code = _header_decoder(self.preamble_scale).code.segment
        self._waveform = _core.Waveform(self.samples_per_symbol, self.preamble_scale, header_code._encoder)

    @property
    def advised_preamble_scale(self) -> int:
        """The least `preamble_scale` at which this modulation and rate give all their range."""
        return advised_scale(self.modulation, self.fraction)

    def burst_length(self, size: int) -> int:
        """The samples in the burst of a payload of `size` bytes."""
        coded_bits = self._code.coded_length_for(size)
        return self._waveform.burst_length(_core.BurstHeader(*self._mode, int(size)), coded_bits)

    def modulate(self, payload: bytes | bytearray | memoryview | NDArray[np.uint8]) -> NDArray[np.complex64]:
        """One whole burst, with no silence. Every sample's magnitude is under 1."""
        is_row = isinstance(payload, np.ndarray) and payload.dtype == np.uint8 and payload.ndim == 1
        if not (is_row or isinstance(payload, bytes | bytearray | memoryview)):
            raise TypeError(f"the payload must be bytes, or a row of uint8, not {type(payload).__name__}")
        data = bytes(payload)
        samples = np.empty(self.burst_length(len(data)), np.complex64)
        self._waveform.modulate(_core.BurstHeader(*self._mode, len(data)), self._code.encode(data), samples)
        return samples

    def receive(self, samples: ArrayLike) -> list[ReceivedPacket]:
        """The packets of one whole recording that pass their CRC, in order."""
        stream = self.receiver()
        passed = [packet for packet in stream.push(samples) + stream.finish() if packet.crc_ok]
        return sorted(passed, key=lambda packet: packet.start)

    def receiver(self) -> StreamReceiver:
        """A receiver for a stream that comes in pieces."""
        return StreamReceiver(self._native_receiver())

    def _native_receiver(self) -> _core.BurstReceiver:
        return _core.BurstReceiver(
            self._waveform,
            _header_decoder(self.preamble_scale)._native,
            self.max_offset,
            _coded_bits,
            partial(_payload_code, self.list_size),
        )

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARGUMENTS} | {"rate": str(self.fraction)}

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(BurstModem, **self._arguments()), ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BurstModem) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"BurstModem({', '.join(f'{name}={value!r}' for name, value in self._arguments().items())})"


def payload_decoder(list_size: int, rate: int, size: int) -> Decoder:
    """The decoder of `size` bytes, at the rate that has this number in a header."""
    return CODES[rate].decoder_for(_coded_bits(rate, size), list_size=list_size, adaptive=True)


def _payload_code(list_size: int, rate: int, size: int) -> _core.PayloadCode:
    decoder = payload_decoder(list_size, rate, size)
    return _core.PayloadCode(decoder._frames, decoder.code.segment._encoder)


def _coded_bits(rate: int, size: int) -> int:
    return CODES[rate].coded_length_for(size)


@cache
def _header_decoder(scale: int) -> Decoder:
    return Decoder(TunedCode(128 * scale, HEADER_BITS), list_size=8)
