# SPDX-License-Identifier: GPL-3.0-or-later
"""Coder objects for gr-fec's own blocks, in place of its convolutional, LDPC or polar definitions."""

from typing import Any

from .. import _glue
from ..code import BlockCode, FixedCode
from ..decoder import Decoder
from ..packet import PacketCode


class fec_encoder(_glue.FecEncoder):
    """A `generic_encoder` for one of gr-fec's blocks. Bits go in and out one to a byte.

    A packet may hold any number of whole frames. One of another size is dropped and logged.
    `frames` and `bad_packets` count while it runs.
    """

    def __init__(self, code: FixedCode) -> None:
        super().__init__(_as_codeword(code).native)
        self.code = code


class fec_decoder(_glue.FecDecoder):
    """A `generic_decoder` for one of gr-fec's blocks. It takes the options of `Decoder`.

    gr-fec cannot drop or mark a frame, so one that fails its CRC comes out as the best path.
    `frames`, `failures` and `bad_packets` count while it runs.
    """

    def __init__(self, code: FixedCode, list_size: int = 4, **options: Any) -> None:
        super().__init__(Decoder(_as_codeword(code), list_size, **options)._native)
        self.code = code


def _as_codeword(code: object) -> BlockCode:
    if not isinstance(code, FixedCode | PacketCode):
        raise TypeError(f"code must be a PolarCode, not {code!r}")
    if isinstance(code, PacketCode) or code != code.segment:
        raise TypeError(
            f"gr-fec's blocks need a code of one plain codeword, such as a PolarCode, not {code!r}; "
            "use it with encoder_bb and decoder_fb, or pdu_encoder and pdu_decoder"
        )
    return code.segment
