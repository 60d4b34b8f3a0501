# SPDX-License-Identifier: GPL-3.0-or-later
"""`PacketCode`: a code for each size of packet."""

import hashlib
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..code.arrays import Bits, as_soft
from ..code.scalars import as_choice, as_flag, as_integer
from ..decoder import Decoder, Result, decode_call
from .packet import Packet
from .sizes import MAX_PAYLOAD, VERSIONS, Sizes, as_count, as_rate

#: Version 2 is tuned for a long list. With a shorter one than this it can lose to version 1.
LEAST_TUNED_LIST = 64


class PacketResult(Result):
    """A `Result` that also gives its payload as bytes."""

    __slots__ = ()

    @property
    def data(self) -> bytes:
        """The payload, whether or not it passed the CRC. A batch's packets follow each other."""
        return np.packbits(self.bits).tobytes()


class PacketCode:
    """Carries packets of 1 to 65,535 bytes. The coded length alone tells the receiver the size.

    Args:
        rate: payload and CRC bits for each bit on the air, from 1/8 to 9/10. A number or a string
            such as "2/3"; it is taken as the nearest fraction with a denominator up to 1000.
        interleave: spread bursts and fades over the packet.
        version: the format. Version 2 has the same lengths as version 1, and with
            `list_size=1024, adaptive=True` it needs a weaker signal.

    Both ends of a link need the same three values. Threads may share one object.
    """

    max_payload = MAX_PAYLOAD
    version = 1  # of a pickle from before there were two

    def __init__(self, rate: float | str = 0.5, interleave: bool = True, version: int = 1) -> None:
        self.version = as_choice(version, "version", VERSIONS)
        self.fraction = as_rate(rate)
        self.rate = float(self.fraction)
        self.interleave = as_flag(interleave, "interleave")
        #: The coded bits of the longest packet.
        self.max_coded_length = self.coded_length_for(MAX_PAYLOAD)

    @property
    def fingerprint(self) -> str:
        """Sixteen hex digits that differ between packet codes whose bits on the air differ."""
        text = f"packets {self.fraction} {self.interleave}" + f" {self.version}" * (self.version > 1)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def coded_length_for(self, size: int) -> int:
        """The bits on the air for a payload of `size` bytes: a multiple of 8."""
        return self._native.sizes(as_count(size, "the payload's size"))[1]

    def for_payload(self, size: int) -> Packet:
        """The code of a payload of `size` bytes."""
        sizes = self._native.sizes(as_count(size, "the payload's size"))
        return Packet(Sizes(*sizes, self.fraction, self.version), self.interleave)

    def for_coded(self, coded_length: int) -> Packet:
        """The code of a packet of `coded_length` bits. Raises ValueError if no packet has that length."""
        return self.for_payload(self._native.payload_size(as_count(coded_length, "coded_length")))

    def decoder_for(self, coded_length: int, **options: Any) -> Decoder:
        """A `Decoder`, with these options, for packets of `coded_length` bits. Its tables are cached."""
        return Decoder(self.for_coded(coded_length), **options)

    def encode(self, payload: bytes | bytearray | memoryview | ArrayLike) -> Bits:
        """A payload to its coded bits, one to an element.

        The payload is `bytes`, or like every array here bits of shape (..., 8 * size), MSB first.
        """
        if isinstance(payload, bytes | bytearray | memoryview):
            return np.frombuffer(bytearray(self._native.encode(bytes(payload))), np.uint8)
        bits = np.asarray(payload)
        if bits.ndim == 0:
            raise TypeError(f"the payload must be bytes or an array of bits, not {type(payload).__name__}")
        if bits.shape[-1] % 8 or (bits.dtype.kind in "iu" and bits.max(initial=0) > 1):
            raise ValueError(
                "an array must hold whole bytes as bits, 0 or 1, eight elements to a byte; "
                "if it holds bytes, pass bytes(payload)"
            )
        return self.for_payload(bits.shape[-1] // 8).encode(bits)

    def decode(self, soft: ArrayLike, list_size: int = 8, **options: Any) -> PacketResult:
        """Decodes a packet, or a batch of one size. Positive means 1; `options` are those of `Decoder`."""
        values = np.asanyarray(soft)
        if values.ndim == 0:
            raise TypeError(f"soft must be an array of soft values, not {type(soft).__name__}")
        call = _decode_call(self._native, list_size=list_size, **options)
        return call(values) or call(as_soft(values, values.shape[-1]))

    @cached_property
    def _native(self) -> _core.PacketCode:
        return _native_code(*self.fraction.as_integer_ratio(), self.interleave, self.version)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_native"}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PacketCode) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        more = f", version={self.version}" * (self.version > 1)
        return f"PacketCode(rate='{self.fraction}', interleave={self.interleave}{more})"


# Neither of these holds any tables.
_native_code = lru_cache(64)(_core.PacketCode)


@lru_cache(64, typed=True)
def _decode_call(packets: _core.PacketCode, **options: Any) -> Callable[..., PacketResult]:
    checked = Decoder(PacketCode().for_payload(1), **options)._native_options
    return decode_call(_core.FrameDecoders(packets, checked, False), PacketResult)


def set_cache_limit(limit: int) -> int:
    """Bounds the bytes that the codes of the packet sizes used last may take. Returns the limit before."""
    return _core.set_cache_limit(as_integer(limit, "limit", 0, 1 << 62))


def cache_bytes() -> int:
    """The bytes that those codes take now."""
    return _core.cache_bytes()


def wants_longer_list(code: object, list_size: int) -> bool:
    """Whether these are packets of version 2, and the list is too short for them."""
    return isinstance(code, PacketCode | Packet) and code.version > 1 and list_size < LEAST_TUNED_LIST
