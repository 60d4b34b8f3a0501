# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes frames whose sign is unknown, as after a BPSK receiver that may lock 180 degrees off.

Accepting both signs doubles the chance that a wrong frame passes: it costs one CRC bit.
"""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from .code import BlockCode, FixedCode
from .code.arrays import Bits, as_soft
from .decoder import Decoder, Result, decode_call

_inversions: WeakKeyDictionary[BlockCode, tuple[Bits, int]] = WeakKeyDictionary()
_short_ladders: WeakKeyDictionary[_core.Decoder, _core.Decoder | None] = WeakKeyDictionary()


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
    values = as_soft(soft, decoder.code.coded_length)
    shape = values.shape[:-1] + (decoder.code.segment_count,)
    inverted, extra_passes = np.empty(shape, bool), np.empty(shape, np.uint8)
    result = decode_call(signed_frames(decoder))(values, inverted, extra_passes)
    return SignedResult(result.bits, result.status, inverted, extra_passes)


def decoding(decoder: Decoder, either_sign: bool) -> Callable[[ArrayLike], Result]:
    """`decoder.decode`, or the same for either sign."""
    return lambda soft: decode_either_sign(decoder, soft) if either_sign else decoder.decode(soft)


def signed_frames(decoder: Decoder) -> _core.FrameDecoder:
    """What the extension decodes either sign with."""
    inversion = _inversion(decoder.code.segment)
    if inversion[1] == 0 and decoder._native not in _short_ladders:
        _short_ladders[decoder._native] = _short_ladder(decoder)
    return decoder._frame_decoder(inversion, _short_ladders.get(decoder._native))


def check_either_sign(code: FixedCode) -> None:
    """Raises the ValueError that `decode_either_sign` would raise for this code."""
    _inversion(code.segment)


def _short_ladder(decoder: Decoder) -> _core.Decoder | None:
    """The rungs up to L=32 of a longer ladder, if they make a ladder of their own."""
    rungs = tuple(size for size in decoder.list_sizes if size <= 32)
    if not rungs or rungs == decoder.list_sizes:
        return None
    short = Decoder(decoder.code.segment, rungs[-1], *decoder._options[1:], decoder.instruction_set)
    return short._native if short.list_sizes == rungs else None


def _inversion(code: BlockCode) -> tuple[Bits, int]:
    return _inversions.get(code) or _inversions.setdefault(code, _find_inversion(code))


def _find_inversion(code: BlockCode) -> tuple[Bits, int]:
    """What inverting a codeword does to its payload and syndrome; zero if the inverse is no codeword.

    The code is affine, so that is the same for every codeword, and one noiseless decoding finds it.
    """
    if code.crc_width == 0:
        raise ValueError(
            "only a CRC can tell a frame from its inverse; use a code that has one, "
            "such as a TunedCode with detection_bits"
        )
    inverse = 1.0 - 2.0 * code.encode(np.zeros(code.k, np.uint8))
    result = Decoder(code, list_size=1, precision="float32").decode(inverse)
    if result.metric > 0:
        return result.bits, 0
    if result.syndrome == 0:
        raise ValueError(
            "the inverse of every frame of this code passes its CRC too, so the sign cannot be found; "
            "use another CRC or payload size"
        )
    return result.bits, int(result.syndrome)
