# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives the extension a code's way of making frames from codewords."""

from collections.abc import Callable
from functools import cache

import numpy as np

from .. import _core
from .fixed import BlockCode, FixedCode, SegmentedCode, frame_shape


def framing_of(code: FixedCode) -> _core.Framing:
    """The extension's own framing, or for a user's subclass one that calls its methods."""
    if isinstance(code, BlockCode | SegmentedCode) and not _overridden(type(code)):
        return code._framing
    words = code.split_soft(np.zeros((1, code.coded_length), np.float32)).shape[1:-1]
    return _core.foreign_framing(
        frame_shape(code),
        _on_bytes(code.split_soft, np.float32, code.coded_length),
        _on_bytes(code.join_payload, np.uint8, *words, code.segment.k),
        _on_bytes(code.encode, np.uint8, code.k),
    )


@cache
def _overridden(kind: type) -> bool:
    package = __name__.rsplit(".", 2)[0]
    methods = (getattr(kind, name) for name in ("encode", "split_soft", "join_payload"))
    return not all(getattr(method, "__module__", "").startswith(package) for method in methods)


def _on_bytes(method: Callable[..., np.ndarray], dtype: type, *shape: int) -> Callable[[bytes], bytes]:
    def call(data: bytes) -> bytes:
        return np.asarray(method(np.frombuffer(bytearray(data), dtype).reshape(-1, *shape)), dtype).tobytes()

    return call
