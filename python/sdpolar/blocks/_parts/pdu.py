# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes PDUs apart, and trusts none."""

from typing import Any

import numpy as np
import pmt

from ... import _glue
from .base import Block

IN, OUT = pmt.intern("in"), pmt.intern("out")

_VECTORS = {np.uint8: ("u8vector", pmt.is_u8vector), np.float32: ("f32vector", pmt.is_f32vector)}


def read_pdu(
    block: Block, message: Any, dtype: Any, unit: int, max_items: int
) -> tuple[Any, np.ndarray] | None:
    """A PDU's metadata and items, of which it must have a multiple of `unit`, up to `max_items`.

    Anything else is a fault of `block`, and gives None.
    """
    name, is_vector = _VECTORS[dtype]
    if not pmt.is_pair(message) or not _is_metadata(pmt.car(message)):
        kind, cause = "malformed", f"it must be a pair of a dictionary and a {name}"
    elif not is_vector(pmt.cdr(message)):
        kind, cause = "malformed", f"its data must be a {name}"
    elif (length := pmt.length(pmt.cdr(message))) == 0:
        kind, cause = "not_positive", "it is empty"
    elif length > max_items:
        kind, cause = "too_long", f"it has {length} items, but must have at most {max_items}"
    elif length % unit:
        kind, cause = "wrong_size", f"it has {length} items, but must have a multiple of {unit}"
    else:
        return pmt.car(message), np.frombuffer(_glue.vector_bytes(pmt.cdr(message)), dtype)
    block.note_fault(kind, f"a PDU is skipped: {cause}")
    return None


def _is_metadata(value: Any) -> bool:
    return pmt.is_null(value) or pmt.is_dict(value)
