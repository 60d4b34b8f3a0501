# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes frames whose sign is unknown, as after a BPSK receiver that may lock 180 degrees off.

Accepting both signs doubles the chance that a wrong frame passes: it costs one CRC bit.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from .code import FixedCode
from .code.arrays import Bits, as_soft
from .code.framing import framing_of
from .decoder import Decoder, Result, decode_call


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
    return _signed_call(decoder)(soft)


def decoding(decoder: Decoder, either_sign: bool, **limits: Any) -> Callable[[ArrayLike], Result]:
    """`decoder.decode`, or the same for either sign. `limits` are those of `decode_call`."""
    if either_sign:
        return _signed_call(decoder, **limits)
    call = decode_call(decoder._frames, Result, **limits)
    return lambda soft: call(as_soft(soft, decoder.code.coded_length))


def _signed_call(decoder: Decoder, **limits: Any) -> Callable[[ArrayLike], SignedResult]:
    call = decode_call(signed_frames(decoder), Result, **limits)

    def decode(soft: ArrayLike) -> SignedResult:
        values = as_soft(soft, decoder.code.coded_length)
        shape = values.shape[:-1] + (decoder.code.segment_count,)
        inverted, extra_passes = np.empty(shape, bool), np.empty(shape, np.uint8)
        result = call(values, inverted, extra_passes)
        return SignedResult(result.bits, result.status, inverted, extra_passes)

    return decode


def signed_frames(decoder: Decoder) -> _core.FrameDecoders:
    """What the extension decodes either sign with."""
    return _core.FrameDecoders(framing_of(decoder.code), decoder._native_for_either_sign)


def check_either_sign(code: FixedCode) -> None:
    """Raises the ValueError that `decode_either_sign` would raise for this code."""
    code.segment.native.check_either_sign()
