# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a .npy file, read apart from its data so that it cannot decide what is allocated."""

import io
import tokenize
import warnings
from typing import NamedTuple

import numpy as np

MAGIC = b"\x93NUMPY"
#: Any header that NumPy accepts fits in this.
MAX_HEADER_BYTES = 1 << 14


class Header(NamedTuple):
    shape: tuple[int, ...]
    column_major: bool
    dtype: np.dtype
    #: Where the data starts.
    size: int


def read_header(start: bytes) -> Header:
    """The header at the start of a file. Raises ValueError if there is none."""
    file, npy = io.BytesIO(start), np.lib.format
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            read = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
            shape, column_major, dtype = read(file)
        if min(shape, default=0) < 0:
            raise ValueError(f"no array has the shape {shape}")
    except (ValueError, TypeError, SyntaxError, IndexError, RecursionError, tokenize.TokenError) as error:
        raise ValueError(f"it is not a .npy file, or its header is damaged: {error!s:.200}") from None
    return Header(shape, column_major, dtype, file.tell())
