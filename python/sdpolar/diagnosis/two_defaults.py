# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands' default (1024, 480) code is the paper's, and Python's and GRC's is not. Both are promised."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..code import Bhattacharyya, FixedCode, PolarCode
from ..code.arrays import Soft
from ..decoder import Decoder
from ..polarity import decode_either_sign

N, K = 1024, 480
PAPER = Bhattacharyya(0.3)
#: Of each batch, so that a weak signal costs little more.
_FRAMES_TRIED = 8


class OtherDefault(NamedTuple):
    code: PolarCode
    #: What to say if frames pass under it, and the flag and the Python argument that choose it.
    cause: str
    flag: str
    argument: str


@lru_cache(maxsize=8)
def other_default(code: FixedCode) -> OtherDefault | None:
    """`code` with the other default's frozen set, if it has one of the two."""
    if not isinstance(code, PolarCode) or (code.n, code.k) != (N, K):
        return None
    paper, plain = (
        PolarCode(N, K, code.crc, each, None, code.systematic, code.bit_reversed) for each in (PAPER, None)
    )
    commands, python = "the commands (the paper's)", "Python and GRC"
    cause = "the sender has the default (1024, 480) code of {}, which is not that of {}"
    if code == paper:
        return OtherDefault(
            plain, cause.format(python, commands), "--construction default", "construction=None"
        )
    if code == plain:
        flag, argument = "--construction bhattacharyya:0.3", f"construction=sdpolar.{PAPER!r}"
        return OtherDefault(paper, cause.format(commands, python), flag, argument)
    return None


def explains_failure(
    decoder: Decoder, soft: Soft, passed: NDArray[np.bool_], either_sign: bool = False
) -> OtherDefault | None:
    """The other default code, if some of the rows of `soft` that `decoder` failed pass under it."""
    code, failed = decoder.code, np.flatnonzero(~passed)
    # With a shorter CRC, noise would pass in a long run.
    if not len(failed) or code.segment.crc_width < 32 or not (other := other_default(code)):
        return None
    frames, rival = soft[failed[:: -(-len(failed) // _FRAMES_TRIED)]], _decoder_for(other.code)
    result = decode_either_sign(rival, frames) if either_sign else rival.decode(frames)
    bits = result.bits[result.crc_ok]
    # Some payloads, such as zeros, have the same codeword in both.
    return other if np.any(other.code.encode(bits) != code.encode(bits)) else None


@lru_cache(maxsize=8)
def _decoder_for(code: PolarCode) -> Decoder:
    return Decoder(code)
