# SPDX-License-Identifier: GPL-3.0-or-later
"""Coder objects for gr-fec's own blocks, in place of its convolutional, LDPC or polar definitions."""

from typing import Any

from .. import _core, _glue
from ..code import FixedCode
from ..decoder import PRECISIONS, Decoder
from ..packet import PacketCode


class fec_encoder(_glue.FecEncoder):
    """A `generic_encoder` for one of gr-fec's blocks. Bits go in and out one to a byte.

    A packet may hold any number of whole frames. One of another size is dropped and logged.
    `frames` and `bad_packets` count while it runs.
    """

    def __init__(self, code: FixedCode) -> None:
        super().__init__(_codeword(code))
        self.code = code


class fec_decoder(_glue.FecDecoder):
    """A `generic_decoder` for one of gr-fec's blocks. It takes the options of `Decoder`.

    gr-fec cannot drop or mark a frame, so one that fails its CRC comes out as the best path.
    `frames`, `failures` and `bad_packets` count while it runs.
    """

    def __init__(self, code: FixedCode, list_size: int = 4, **options: Any) -> None:
        native = _codeword(code)
        checked = Decoder(code, list_size, **options)
        super().__init__(
            native,
            checked.list_size,
            checked.symbol_size,
            min(checked.q, checked.list_size),
            PRECISIONS.index(options.get("precision", "auto")),
            checked.adaptive,
            checked.threads,
            checked.instruction_set,
        )
        self.code = code


def _codeword(code: object) -> _core.Code:
    if not isinstance(code, FixedCode | PacketCode):
        raise TypeError(f"code must be a PolarCode, not {code!r}")
    if isinstance(code, PacketCode) or code != code.segment:
        raise TypeError(
            f"gr-fec's blocks need a code of one plain codeword, such as a PolarCode, not {code!r}; "
            "use it with encoder_bb and decoder_fb, or pdu_encoder and pdu_decoder"
        )
    return code.segment.native
