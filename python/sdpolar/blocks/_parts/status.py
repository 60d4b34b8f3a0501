# SPDX-License-Identifier: GPL-3.0-or-later
"""The record that a decoder block makes for each frame. It holds all that the sidecar needs."""

from functools import lru_cache

import numpy as np

from ...code.fixed import BlockCode, count_frozen_symbols
from ...decoder import LIST_SIZES, Decoder

VERSION = 1

#: `gr::sdpolar::frame_record`; docs/sidecar.md describes the fields.
#: Records may be stored, so new ones go in `reserved` only.
FRAME_STATUS = np.dtype(
    [
        ("version", "u1"),
        ("crc_ok", "?"),
        ("inverted", "?"),
        ("rank", "u1"),
        ("metric", "<f4"),
        ("frame", "<i8"),
        ("offset", "<i8"),
        ("k", "<u4"),
        ("coded_length", "<u4"),
        ("n", "<u2"),
        ("decided_symbols", "<u2"),
        ("symbol_size", "u1"),
        ("q", "u1"),
        ("list_size", "u1"),
        ("passes", "u1"),
        ("decodings", "<u2", (len(LIST_SIZES),)),
        ("reserved", "V12"),
    ]
)

#: The same bytes as a stream item.
STATUS_ITEM = np.dtype((np.uint8, (FRAME_STATUS.itemsize,)))


def blank_record(decoder: Decoder) -> np.ndarray:
    """One record, with the fields that are the same for all of a decoder's frames."""
    code = decoder.code
    record = np.zeros(1, FRAME_STATUS)
    record["version"] = VERSION
    record["k"] = code.k
    record["coded_length"] = code.coded_length
    record["n"] = code.segment.n
    record["decided_symbols"] = _decided_symbols(code.segment, decoder.symbol_size)
    record["symbol_size"] = decoder.symbol_size
    record["q"] = min(decoder.q, decoder.list_size)
    record["list_size"] = decoder.list_size
    return record


@lru_cache(512)
def _decided_symbols(code: BlockCode, symbol_size: int) -> int:
    """The symbols of a codeword that are not all frozen."""
    return code.n // symbol_size - count_frozen_symbols(code, symbol_size)
