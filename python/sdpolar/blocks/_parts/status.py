# SPDX-License-Identifier: GPL-3.0-or-later
"""The record that a decoder block makes for each frame. It holds all that the sidecar needs."""

import numpy as np

#: Version 1 counts decodings with these lists, and is the record of every decoder that has no others.
_SHORT_LISTS = (1, 2, 4, 8, 16, 32)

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
        ("decodings", "<u2", (len(_SHORT_LISTS),)),
        ("reserved", "V12"),
    ]
)

_WIDENED = ("rank", "q", "list_size")

#: Version 2. Three fields have become wider; their bytes of version 1 stay, and stop at 255.
FRAME_STATUS_V2 = np.dtype(
    [(f"{name}_byte" if name in _WIDENED else name, *kind) for name, *kind in FRAME_STATUS.descr[:-1]]
    + [(name, "<u2") for name in (*_WIDENED, "long_decodings", "longest_list")]
    + [("reserved", "V2")]
)

#: The same bytes as a stream item.
STATUS_ITEM = np.dtype((np.uint8, (FRAME_STATUS.itemsize,)))
