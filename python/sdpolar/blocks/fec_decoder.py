# SPDX-License-Identifier: GPL-3.0-or-later
"""A decoder for gr-fec's own blocks, in place of its convolutional, LDPC or polar definitions."""

from typing import Any

from .. import _glue
from ..code import FixedCode
from ..decoder import Decoder
from ._parts.parameters import as_codeword


class fec_decoder(_glue.FecDecoder):
    """A `generic_decoder` for one of gr-fec's blocks. It takes the options of `Decoder`.

    gr-fec cannot drop or mark a frame, so one that fails its CRC comes out as the best path.
    `frames`, `failures` and `bad_packets` count while it runs.
    """

    def __init__(self, code: FixedCode, list_size: int = 4, **options: Any) -> None:
        super().__init__(Decoder(as_codeword(code), list_size, **options)._native)
        self.code = code
