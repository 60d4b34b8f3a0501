# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders behind each channel's `decode`, kept so that a call builds no tables."""

from functools import lru_cache
from typing import Any

from ..code import FixedCode
from ..decoder import Decoder


@lru_cache(maxsize=128, typed=True)
def kept_decoder(code: FixedCode, list_size: int, **options: Any) -> Decoder:
    return Decoder(code, list_size, **options)
