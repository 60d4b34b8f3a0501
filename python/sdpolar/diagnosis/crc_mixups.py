# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a sender's CRC start value and final XOR: either leaves every frame with the same syndrome."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..code import Crc, FixedCode, PolarCode
from ..code.crc import reflected
from ..decoder import Result
from .mixups import Mixup

#: Frames with different payloads that must share a syndrome which no usual CRC explains.
_WITNESSES = 4


class OtherCrc(NamedTuple):
    mixups: list[Mixup]
    code: PolarCode
    usual: bool


@lru_cache(maxsize=64)
def usual_crcs(code: FixedCode) -> dict[int, Crc]:
    """The CRCs that start from zeros or ones and may be inverted, by the syndrome that `code` sees."""
    if not isinstance(code, PolarCode) or code.crc is None:
        return {}
    ones, found = (1 << code.crc.width) - 1, {0: code.crc}
    for final_xor in (code.crc.final_xor, 0, ones):
        for initial in (code.crc.initial, 0, ones):
            crc = replace(code.crc, initial=initial, final_xor=final_xor)
            found.setdefault(crc.affine(code.k)[1] ^ code.layout.check_offset, crc)
    del found[0]
    return found


def senders_crc(code: FixedCode, result: Result, any_start: bool) -> OtherCrc | None:
    """The code with the CRC that most of the frames in `result` have, if that is not their own.

    Only with `any_start` may it have any start value at all, since a wrong sign can look like one.
    """
    if not isinstance(code, PolarCode) or code.crc is None:
        return None
    usual, given = usual_crcs(code), code.crc
    frames = {bits.tobytes(): int(word) for bits, word in zip(result.bits, result.syndrome, strict=True)}
    syndrome, count = max(Counter(frames.values()).items(), key=lambda item: (item[1], item[0] in usual))
    if syndrome in usual:
        crc = usual[syndrome]
        mixups = _differences(given, crc)
    elif any_start and syndrome and count >= _WITNESSES:
        word = reflected(syndrome, given.width)
        crc = replace(given, initial=(given.initial or 0) ^ _register_before(word, code.k, given))
        cause = (
            f"the CRC starts from 0x{crc.initial:X}, or has the final XOR 0x{given.final_xor ^ word:X}, "
            "which is the same at this size. A scrambler would look like that too, so check the payload"
        )
        mixups = [Mixup(cause, f"--crc-initial 0x{crc.initial:X}", of_code=True)]
    else:
        return None
    form = code.systematic, code.bit_reversed, code.frozen_values
    return OtherCrc(mixups, PolarCode(code.n, code.k, crc, None, code.frozen, *form), syndrome in usual)


def is_evidence(code: FixedCode, result: Result) -> np.ndarray:
    """Which frames passed, other than those that a constant signal could pass for.

    It is a frame of zeros if the CRC starts from zero, and may be one of ones if the CRC is inverted.
    """
    crc = code.crc if isinstance(code, PolarCode) else None
    prone = crc != Crc(crc.width, crc.polynomial) if crc else code.segment.layout.check_offset == 0
    return result.crc_ok & ((result.bits != result.bits[:, :1]).any(axis=1) | (not prone))


def _differences(given: Crc, crc: Crc) -> list[Mixup]:
    start = f"the CRC starts from {'all ones' if crc.initial else 'zero'}"
    end = f"the CRC is {'' if crc.final_xor else 'not '}inverted"
    mixups = [Mixup(start, f"--crc-initial 0x{crc.initial:X}", True)] * (crc.initial != given.initial)
    return mixups + [Mixup(end, f"--crc-final-xor 0x{crc.final_xor:X}", True)] * (
        crc.final_xor != given.final_xor
    )


def _register_before(word: int, steps: int, crc: Crc) -> int:
    """The register that becomes `word` after `steps` zero bits."""
    for _ in range(steps):
        word = (word ^ (crc.polynomial | 1 << crc.width) * (word & 1)) >> 1
    return word
