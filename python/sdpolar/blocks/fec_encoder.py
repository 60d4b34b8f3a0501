# SPDX-License-Identifier: GPL-3.0-or-later
"""An encoder for gr-fec's own blocks, in place of its convolutional, LDPC or polar definitions."""

from .. import _glue
from ..code import FixedCode
from ._parts.parameters import as_codeword


class fec_encoder(_glue.FecEncoder):
    """A `generic_encoder` for one of gr-fec's blocks. Bits go in and out one to a byte.

    A packet may hold any number of whole frames. One of another size is dropped and logged.
    `frames` and `bad_packets` count while it runs.
    """

    def __init__(self, code: FixedCode) -> None:
        super().__init__(as_codeword(code).native)
        self.code = code
