# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of a stream that comes in pieces."""

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..code.scalars import as_delay, as_integer
from ..decoder import MAX_THREADS

#: The most samples for one call of the extension, so that Ctrl-C is soon heard.
_PIECE = 1 << 18


class ReceivedPacket(NamedTuple):
    """A burst whose header was heard."""

    data: bytes  #: right only if `crc_ok`
    start: int  #: the index of the burst's first sample
    snr_db: float  #: Es/N0
    frequency: float  #: the carrier's mean offset, in symbol rates
    crc_ok: bool
    modulation: str
    rate: float
    clock_ppm: float  #: by how much the sender's clock is faster; rough for a short burst


class StreamReceiver:
    """What `BurstModem.receiver` returns. Its packets do not depend on how the stream is cut up."""

    def __init__(self, native: _core.BurstReceiver) -> None:
        self._native: _core.BurstReceiver | None = native
        self._cut_short = 0
        self._lock = threading.Lock()

    def push(self, samples: ArrayLike) -> list[ReceivedPacket]:
        """The bursts that end in these samples, whether or not they passed.

        With a `max_delay` or more threads, they may come from a later call instead, which needs no samples.
        So do those of a call that Ctrl-C ended.
        """
        values = np.asarray(samples)
        if values.ndim != 1:
            raise ValueError(
                f"samples must be one row of complex numbers, not an array of shape {values.shape}"
            )
        if values.dtype.kind != "c" and values.size:
            raise TypeError(
                f"samples must be complex, not {values.dtype}; if I and Q take turns, "
                "pass samples[0::2] + 1j * samples[1::2]"
            )
        with self._lock, np.errstate(over="ignore", invalid="ignore"):
            native = self._running()
            for first in range(0, max(len(values), 1), _PIECE):
                piece = np.require(values[first : first + _PIECE], np.complex64, ["C", "A"])
                native.push(piece)
            return list(map(ReceivedPacket._make, native.take()))

    def finish(self) -> list[ReceivedPacket]:
        """Ends the stream, and decodes what there is of a burst that it cut short."""
        with self._lock:
            if self._native is None:
                return []
            self._native.finish()
            packets = self._native.take()
            self._cut_short, self._native = self._native.cut_short, None
            return list(map(ReceivedPacket._make, packets))

    def cut_short_count(self) -> int:
        """How many packets have failed with longer lists left untried, because of `max_delay`."""
        return native.cut_short if (native := self._native) else self._cut_short

    def _pending_from(self) -> float:
        """The earliest start of the bursts that have ended, and whose packets are still to come."""
        return self._native.pending_from() if self._native else math.inf

    def _running(self) -> _core.BurstReceiver:
        if self._native is None:
            raise ValueError("this stream has been finished; modem.receiver() starts another")
        return self._native


def as_pace(max_delay: object, threads: object) -> tuple[float | None, int]:
    return as_delay(max_delay), as_integer(threads, "threads", 1, MAX_THREADS)
