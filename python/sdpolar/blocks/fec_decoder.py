# SPDX-License-Identifier: GPL-3.0-or-later
"""A decoder for gr-fec's own blocks, in place of its convolutional, LDPC or polar definitions."""

from typing import Any

from .. import _glue
from ..code import FixedCode, TunedCode
from ..decoder import Decoder
from ..packet.sizes import as_rate
from ._parts.parameters import as_codeword


class fec_decoder(_glue.FecDecoder):
    """A `generic_decoder` for one of gr-fec's blocks.

    It takes the `code` or the `rate` of the sender's `fec_encoder`, and the options of `Decoder`. Start
    with `list_size=8`.

    gr-fec cannot drop or mark a frame, so one that fails its CRC comes out as the best path.
    `frames`, `failures` and `bad_packets` count while it runs. With a rate, each packet is one frame.
    """

    def __init__(
        self,
        code: FixedCode | None = None,
        list_size: int = 4,
        *,
        rate: float | str | None = None,
        **options: Any,
    ) -> None:
        if (code is None) == (rate is None):
            raise TypeError('give either a code, such as a PolarCode, or a rate, as in rate="1/2"')
        fraction = None if rate is None else as_rate(rate)
        if fraction:
            # Any code will do to check the options.
            checked = Decoder(TunedCode(32, 16), list_size, **options)._native_options
            super().__init__(*fraction.as_integer_ratio(), checked)
        else:
            super().__init__(Decoder(as_codeword(code), list_size, **options)._native)
        self.code, self.fraction = code, fraction
