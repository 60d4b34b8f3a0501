# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes frames whose sign is unknown, as after a BPSK receiver that may lock 180 degrees off.

Accepting both signs doubles the chance that a wrong frame passes: it costs one CRC bit.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .code import BlockCode, FixedCode
from .code.arrays import Bits, as_soft
from .decoder import Decoder, Result

_TRUSTED_CRC_BITS = 24


class SignedResult(Result):
    """A `Result` whose `bits` are those that were sent, whichever sign they arrived with.

    `extra_passes` has the shape of `status`: the passes spent on a sign that was not kept.
    """

    __slots__ = ("_inverted", "extra_passes")

    def __init__(
        self, bits: Bits, status: np.ndarray, inverted: NDArray[np.bool_], extra_passes: Bits
    ) -> None:
        super().__init__(bits, status)
        self._inverted = inverted
        self.extra_passes = extra_passes

    @property
    def inverted(self) -> Any:
        """Whether the frame passed with a codeword of the opposite sign."""
        return self._inverted.any(axis=-1) & self.crc_ok


def decode_either_sign(decoder: Decoder, soft: ArrayLike) -> SignedResult:
    """`decoder.decode(soft)`, but a codeword passes with either sign.

    One decoding serves both signs, except with a shortened code: there a frame is decoded again,
    unless its best path passes a CRC of 24 bits or more. Raises ValueError if the code's CRC cannot
    tell the signs apart.
    """
    code = decoder.code
    flip = _inversion(code.segment)
    if flip is None:
        return _decode_twice(decoder, as_soft(soft, code.coded_length))
    payload_flip, syndrome = flip
    result = decoder.decode(soft, syndromes=(0, syndrome))
    status = result.status
    inverted = status["syndrome"] == syndrome
    status["syndrome"][inverted] = 0
    if payload_flip.any() and inverted.any():
        # Joining may unscramble, so take away what it does to zeros.
        flips = inverted[..., None] * payload_flip
        change = code.join_payload(flips) ^ code.join_payload(np.zeros_like(flips))
        result.bits ^= change.reshape(result.bits.shape)
    return SignedResult(result.bits, status, inverted, np.zeros(status.shape, np.uint8))


def check_either_sign(code: FixedCode) -> None:
    """Raises the ValueError that `decode_either_sign` would raise for this code."""
    _inversion(code.segment)


def _decode_twice(decoder: Decoder, soft: np.ndarray) -> SignedResult:
    frames = soft.reshape(-1, soft.shape[-1])
    first = decoder.decode(frames)
    bits, status = first.bits, first.status
    inverted, extra = np.zeros(status.shape, bool), np.zeros(status.shape, np.uint8)
    # The wrong sign can pass by chance, most often far down the list. With a short CRC its best path can too.
    trusted = decoder.code.segment.crc_width * decoder.code.segment_count >= _TRUSTED_CRC_BITS
    doubtful = np.flatnonzero(~(first.crc_ok & (first.rank == 0) & trusted))
    if doubtful.size:
        second = decoder.decode(-frames[doubtful])
        passed = second.crc_ok & (~first.crc_ok[doubtful] | (second.metric < first.metric[doubtful]))
        extra[doubtful] = np.where(passed[:, None], status["passes"][doubtful], second.status["passes"])
        saved = doubtful[passed]
        bits[saved], status[saved], inverted[saved] = second.bits[passed], second.status[passed], True
    parts: list[np.ndarray] = [bits, status, inverted, extra]
    return SignedResult(*(part.reshape(soft.shape[:-1] + part.shape[1:]) for part in parts))


@lru_cache(512)
def _inversion(code: BlockCode) -> tuple[Bits, int] | None:
    """What inverting a codeword does to its payload and syndrome; None if the inverse is no codeword.

    The code is affine, so that is the same for every codeword, and one noiseless decoding finds it.
    """
    if code.crc_width == 0:
        raise ValueError("only a CRC can tell a frame from its inverse; use a code that has one")
    inverse = 1.0 - 2.0 * code.encode(np.zeros(code.k, np.uint8))
    result = Decoder(code, list_size=1, precision="float32").decode(inverse)
    if result.metric > 0:
        return None
    if result.syndrome == 0:
        raise ValueError(
            "the inverse of every frame of this code passes its CRC too, so the sign cannot be found; "
            "use another CRC or payload size"
        )
    return result.bits, int(result.syndrome)
