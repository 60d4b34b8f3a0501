# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of the parameters that several blocks take."""

import math

from ...code import BlockCode, FixedCode
from ...code.scalars import as_flag, as_integer, as_real
from ...modem import BurstModem
from ...packet import PacketCode

Code = FixedCode | PacketCode

#: The most coded bits in one packet of a fixed code.
MAX_PACKET_BITS = 1 << 24
#: The most coded bits that `buffer_frames` asks room for.
MAX_BUFFER_BITS = 1 << 22


def as_code(code: object, packed: bool = False) -> Code:
    if not isinstance(code, FixedCode | PacketCode):
        raise TypeError(
            f"code must be a PolarCode, a TunedCode, a PacketCode or a 5G NR channel, not {code!r}"
        )
    if packed and isinstance(code, FixedCode) and code.k % 8:
        raise ValueError(
            f"packed=True needs a payload of whole bytes, but k={code.k}; use packed=False, "
            "or a k that is a multiple of 8"
        )
    return code


def as_codeword(code: object) -> BlockCode:
    if not isinstance(code, FixedCode | PacketCode):
        raise TypeError(f"code must be a PolarCode or a TunedCode, not {code!r}")
    if isinstance(code, PacketCode) or code != code.segment:
        raise TypeError(
            f"gr-fec's blocks need a code of one plain codeword, such as a PolarCode, not {code!r}; "
            "use it with encoder_bb and decoder_fb, or pdu_encoder and pdu_decoder"
        )
    return code.segment


def as_modem(modem: object) -> BurstModem:
    if not isinstance(modem, BurstModem):
        raise TypeError(f"modem must be a BurstModem, not {modem!r}")
    return modem


def as_length_key(key: object, code: Code) -> str:
    if not isinstance(key, str):
        raise TypeError(f'len_tag_key must be a string, or "" for an untagged stream, not {key!r}')
    if not key and isinstance(code, PacketCode):
        raise ValueError("a PacketCode needs length tags; set len_tag_key, or use a code of a fixed size")
    return key


def as_amount(value: object, name: str, zero_allowed: bool = True) -> float:
    """A finite number that is not negative."""
    number = as_real(value, name)
    if not 0 <= number < math.inf or (number == 0 and not zero_allowed):
        raise ValueError(
            f"{name}={value} is out of range; use a finite number {'>=' if zero_allowed else '>'} 0"
        )
    return number


def as_pdu_format(code: object, packed: object) -> tuple[Code, bool]:
    """The code, and whether a PDU's payload is bytes. It is by default, wherever it can be."""
    if packed is None:
        packed = not (isinstance(code, FixedCode) and code.k % 8)
    in_bytes = as_flag(packed, "packed")
    return as_code(code, in_bytes), in_bytes


def buffer_sizes(code: Code, packed: bool, buffer_frames: object) -> tuple[int, int, int]:
    """The frames, coded bits and payload items to make room for. A packet counts as 1024 coded bits."""
    frame = code.coded_length if isinstance(code, FixedCode) else 1024
    coded = min(as_integer(buffer_frames, "buffer_frames", 1) * frame, MAX_BUFFER_BITS)
    return -(-coded // frame), coded, math.ceil(coded * code.rate / (8 if packed else 1))
