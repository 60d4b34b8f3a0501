# SPDX-License-Identifier: GPL-3.0-or-later
"""An encoder for gr-fec's own blocks, in place of its convolutional, LDPC or polar definitions."""

from .. import _glue
from ..code import FixedCode
from ..packet.sizes import as_rate
from ._parts.parameters import as_codeword


class fec_encoder(_glue.FecEncoder):
    """A `generic_encoder` for one of gr-fec's blocks. Bits go in and out one to a byte.

    Args:
        code: for packets of any number of its frames, or for a stream.
        rate: in place of a code, for packets of 1 to 65,535 whole bytes. It is from 1/8 to 9/10, as a
            number or a string such as "2/3", and is kept as `fraction`.

    A packet of another size is dropped and logged. `frames` and `bad_packets` count while it runs.
    """

    def __init__(self, code: FixedCode | None = None, *, rate: float | str | None = None) -> None:
        if (code is None) == (rate is None):
            raise TypeError('give either a code, such as a PolarCode, or a rate, as in rate="1/2"')
        fraction = None if rate is None else as_rate(rate)
        if fraction:
            super().__init__(*fraction.as_integer_ratio())
        else:
            super().__init__(as_codeword(code).native)
        self.code, self.fraction = code, fraction
