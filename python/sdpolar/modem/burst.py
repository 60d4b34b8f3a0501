# SPDX-License-Identifier: GPL-3.0-or-later
"""`BurstModem`: packets to samples, and back."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._support.set_once import SetOnce
from ..code.scalars import as_choice, as_integer, as_real
from ..decoder import LIST_SIZES, default_instruction_set
from ..packet.sizes import as_count, as_rate
from .receiver import ReceivedPacket, StreamReceiver, as_pace

#: What a burst's header can name, in the order of their numbers.
MODULATIONS = tuple(_core.MODULATIONS)
RATES = tuple(Fraction(*rate) for rate in _core.BURST_RATES)
ROLL_OFF = _core.ROLL_OFF

_INT_RANGE = -(1 << 31), (1 << 31) - 1
_ARGUMENTS = ("modulation", "rate", "samples_per_symbol", "max_offset", "preamble_scale", "list_size")


class BurstModem(SetOnce):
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

    _set_once = (*_ARGUMENTS, "fraction")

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
        try:
            wanted = as_rate(rate).as_integer_ratio()
        except ValueError:
            raise ValueError(
                f"rate={rate!r} is not supported; use one of {', '.join(map(str, RATES))}"
            ) from None
        self.samples_per_symbol = as_integer(samples_per_symbol, "samples_per_symbol", *_INT_RANGE)
        self.max_offset = as_real(max_offset, "max_offset")
        self.preamble_scale = as_integer(preamble_scale, "preamble_scale", *_INT_RANGE)
        self.list_size = as_choice(list_size, "list_size", LIST_SIZES)
        rest = (getattr(self, name) for name in _ARGUMENTS[2:])
        self._native = _core.BurstModem(str(modulation), wanted, *rest, default_instruction_set())
        self.modulation, listed = self._native.mode()
        self.fraction = Fraction(*listed)
        self.rate = float(self.fraction)

    @property
    def advised_preamble_scale(self) -> int:
        """The least `preamble_scale` at which this modulation and rate give all their range."""
        return self._native.advised_preamble_scale()

    def burst_length(self, size: int) -> int:
        """The samples in the burst of a payload of `size` bytes."""
        return self._native.burst_length(as_count(size, "the payload's size"))

    def modulate(self, payload: bytes | bytearray | memoryview | NDArray[np.uint8]) -> NDArray[np.complex64]:
        """One whole burst, with no silence. Every sample's magnitude is under 1."""
        is_row = isinstance(payload, np.ndarray) and payload.dtype == np.uint8 and payload.ndim == 1
        if not (is_row or isinstance(payload, bytes | bytearray | memoryview)):
            raise TypeError(f"the payload must be bytes, or a row of uint8, not {type(payload).__name__}")
        data = bytes(payload)
        samples = np.empty(self.burst_length(len(data)), np.complex64)
        self._native.modulate(data, samples)
        return samples

    def receive(self, samples: ArrayLike) -> list[ReceivedPacket]:
        """The packets of one whole recording that pass their CRC, in order."""
        stream = self.receiver()
        passed = [packet for packet in stream.push(samples) + stream.finish() if packet.crc_ok]
        return sorted(passed, key=lambda packet: packet.start)

    def receiver(self, *, max_delay: float | None = None, threads: int = 1) -> StreamReceiver:
        """A receiver for a stream that comes in pieces.

        Args:
            max_delay: the most seconds from a burst's end to its packet. Lists over 32 then get only the time
                that is left over. `None` never looks at the clock.
            threads: with more, the work on different bursts overlaps. The packets are the same.
        """
        return StreamReceiver(_core.BurstReceiver(self._native, *as_pace(max_delay, threads)))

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
