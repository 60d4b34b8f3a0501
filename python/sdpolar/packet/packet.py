# SPDX-License-Identifier: GPL-3.0-or-later
"""The code of the packets of one size: scrambled segments, interleaved, between two runs of padding."""

import hashlib
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import BlockCode, FixedCode
from ..code.arrays import Bits, Soft, as_bits
from .keys import keys, noise_bits
from .segment import segment_code
from .sizes import Sizes

#: Interleavers of up to this many segments are kept.
_KEPT_SEGMENTS = 12


class Packet(FixedCode):
    """What `PacketCode.for_payload` returns. It holds no tables of its own, so it is cheap to make."""

    def __init__(self, sizes: Sizes, interleave: bool) -> None:
        self.sizes = sizes
        self.interleave = interleave
        self.k = 8 * sizes.payload_bytes
        self.coded_length = sizes.coded_bits
        self.segment_count = sizes.segments
        # Padding on both sides moves the codewords when the length changes, so a packet that was cut
        # or stretched at either end cannot pass as one of the next size.
        used = sizes.segments * sizes.segment_bits
        start = (sizes.coded_bits - used) // 2
        self._words = slice(start, start + used)

    @property
    def segment(self) -> BlockCode:
        sizes = self.sizes
        return segment_code(sizes.segment_bytes, sizes.crc_bytes, sizes.segment_bits, self.interleave)

    @cached_property
    def fingerprint(self) -> str:
        text = f"packet {self.k} {self.coded_length} {self.segment_count} {self.segment.fingerprint}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def encode(self, bits: ArrayLike) -> Bits:
        payload = as_bits(bits, self.k)
        batch, count, segment = payload.shape[:-1], self.segment_count, self.segment
        scrambled = np.empty(batch + (count * segment.k,), np.uint8)
        scrambled[:] = noise_bits()[: count * segment.k]
        scrambled[..., : self.k] ^= payload
        words = segment.encode(scrambled.reshape(batch + (count, segment.k)))

        coded = np.empty(batch + (self.coded_length,), np.uint8)
        start, stop = self._words.start, self._words.stop
        coded[..., :start] = noise_bits()[:start]
        coded[..., stop:] = noise_bits()[start : start + self.coded_length - stop]
        if self.interleave and count > 1:
            coded[..., self._words][..., self._places() % (stop - start)] = words
        else:
            coded[..., self._words] = words.reshape(batch + (stop - start,))
        return coded

    def split_soft(self, soft: Soft) -> Soft:
        words = soft[..., self._words]
        if self.interleave and self.segment_count > 1:
            return words.take(self._places(), axis=-1, mode="wrap")
        shape = soft.shape[:-1] + (self.segment_count, self.sizes.segment_bits)
        return np.ascontiguousarray(words).reshape(shape)

    def join_payload(self, bits: Bits) -> Bits:
        joined = bits.reshape(bits.shape[:-2] + (bits.shape[-2] * bits.shape[-1],))
        return joined[..., : self.k] ^ noise_bits()[: self.k]

    def _places(self) -> NDArray[np.intp]:
        count, length = self.segment_count, self.sizes.segment_bits
        if count > _KEPT_SEGMENTS:
            return _interleaver(count, length)
        return _kept_interleaver(count, 1 << (length - 1).bit_length())[:, :length]

    def __repr__(self) -> str:
        return f"Packet({self.sizes.payload_bytes} bytes in {self.coded_length} bits)"


def _interleaver(count: int, length: int) -> NDArray[np.intp]:
    """Where bit j of segment s goes, at [s, j], modulo `count * length`.

    The segments take turns, so a burst falls evenly on all. Each round starts at another segment, so
    none is left with a carrier in a fade or with the weak bits of a constellation. The rounds are
    staggered because a bit can be the same in every codeword, and would otherwise make a long run.
    """
    turn = np.arange(count)[:, None] + (keys()[:length] % count).astype(np.intp)
    turn -= count * (turn >= count)
    return turn * (count + 1) + np.arange(0, count * length, count)


_kept_interleaver = lru_cache(2 * _KEPT_SEGMENTS)(_interleaver)
