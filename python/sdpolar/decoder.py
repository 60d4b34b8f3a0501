# SPDX-License-Identifier: GPL-3.0-or-later
"""The fast decoder's Python face."""

import os
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._support.set_once import SetOnce
from .code import FixedCode
from .code.arrays import HARD_BITS, Bits, as_soft
from .code.framing import framing_of
from .code.scalars import all_whole, as_choice, as_flag, as_integer

LIST_SIZES = tuple(1 << power for power in range(13))
SYMBOL_SIZES = (1, 2, 4, 8)
PRECISIONS = ("auto", "float32", "int16", "int8")
MAX_SHORT_LIST = 32
MAX_THREADS = 256
_ALL_BITS = 0xFFFFFFFF

#: `gr::sdpolar::frame_status`, one for each codeword.
STATUS = np.dtype(
    [
        ("metric", np.float32),
        ("syndrome", np.uint32),
        ("rank", np.uint32),
        ("passes", np.uint16),
        ("crc_ok", np.bool_),
        ("hard_input", np.bool_),
    ]
)


def instruction_sets() -> list[str]:
    """The instruction sets that the decoder can use on this CPU, fastest first."""
    return _core.instruction_sets()


def default_instruction_set() -> str:
    """The one that the environment names, or "" for the fastest."""
    return os.environ.get("SDPOLAR_INSTRUCTION_SET", "")


class Result:
    """Decoded frames. `bits` has shape (..., k), and each property the batch's shape (...).

    `status` has a `STATUS` record for each codeword, shape (..., segment_count).
    """

    __slots__ = ("bits", "status")

    def __init__(self, bits: Bits, status: np.ndarray) -> None:
        self.bits = bits
        self.status = status

    @property
    def crc_ok(self) -> Any:
        """Whether the frame passed its CRC, and had a non-zero soft value for each unfrozen bit."""
        return self._over_segments("crc_ok", np.logical_and)

    @property
    def rank(self) -> Any:
        """The chosen path's place in the final list; 0 is the best metric."""
        return self._over_segments("rank", np.maximum)

    @property
    def metric(self) -> Any:
        """The sum of |soft| where the chosen codeword contradicts the input, in the input's units.

        The integer precisions round and saturate it.
        """
        return self._over_segments("metric", np.add)

    @property
    def passes(self) -> Any:
        """How many of `Decoder.list_sizes` were tried."""
        return self._over_segments("passes", np.maximum)

    @property
    def syndrome(self) -> Any:
        """The chosen path's CRC bits XOR the CRC of its payload."""
        return self._over_segments("syndrome", np.bitwise_or)

    def _over_segments(self, name: str, combine: np.ufunc) -> Any:
        values = self.status[name]
        return values[..., 0][()] if values.shape[-1] == 1 else combine.reduce(values, axis=-1)

    def __repr__(self) -> str:
        return f"Result({np.count_nonzero(self.crc_ok)} of {np.size(self.crc_ok)} frames passed)"


AnyResult = TypeVar("AnyResult", bound=Result)


class Decoder(SetOnce):
    """A CRC-aided symbol-decision list decoder. Threads may share one.

    Args:
        code: a `PolarCode`, or any other code of a fixed size.
        list_size: L, the paths kept: a power of two up to 4096.
        symbol_size: M, the bits decided at once.
        q: the candidates that each path keeps in the first pruning stage. `None` means L, which
            loses nothing.
        precision: "float32", "int16", "int8", or "auto" for the fastest that is as good as float32.
            Lists over 32 take int16 in place of int8.
        adaptive: try shorter lists first, and stop at the first that is sure of the frame.
        threads: how many threads share a batch.
        instruction_set: one of `instruction_sets()`. The default is the environment's
            SDPOLAR_INSTRUCTION_SET, else the fastest. All give the same output.
    """

    _set_once = (
        "code",
        "list_size",
        "symbol_size",
        "q",
        "precision",
        "adaptive",
        "threads",
        "instruction_set",
    )

    def __init__(
        self,
        code: FixedCode,
        list_size: int = 4,
        symbol_size: int = 8,
        q: int | None = None,
        precision: str = "auto",
        adaptive: bool = False,
        threads: int = 1,
        instruction_set: str | None = None,
    ) -> None:
        if not isinstance(code, FixedCode):
            raise TypeError(f"code must be a PolarCode or another code of a fixed size, not {code!r}")
        if precision not in PRECISIONS:
            raise ValueError(f"precision={precision!r} is not supported; use one of {', '.join(PRECISIONS)}")
        if instruction_set is None:
            instruction_set = default_instruction_set()
        if not isinstance(instruction_set, str):
            raise TypeError(f"instruction_set must be one of {instruction_sets()}, not {instruction_set!r}")
        self.code = code
        self.list_size = as_choice(list_size, "list_size", LIST_SIZES)
        self.symbol_size = as_choice(symbol_size, "symbol_size", SYMBOL_SIZES)
        self.q = self.list_size if q is None else as_integer(q, "q", 1)
        self.adaptive = as_flag(adaptive, "adaptive")
        self.threads = as_integer(threads, "threads", 1, MAX_THREADS)
        self._options = (self.list_size, self.symbol_size, self.q, precision, self.adaptive, self.threads)
        self._native_options = _core.DecoderOptions(
            self.list_size, self.symbol_size, min(self.q, self.list_size), *self._options[3:], instruction_set
        )
        self._native = _core.decoder(code._segment_source, self._native_options, False)
        self._attach()
        #: The arithmetic in use: never "auto".
        self.precision = self._native.precision
        self.instruction_set = self._native.instruction_set
        #: The list size of each pass, in the order tried.
        self.list_sizes = tuple(self._native.list_sizes)

    def decode(
        self, soft: ArrayLike, *, syndromes: Sequence[int] | None = None, syndrome_mask: int = _ALL_BITS
    ) -> Result:
        """Decodes soft values of shape (..., coded_length): positive means 1, at any scale.

        Zero and NaN are erasures, and infinity is a certain bit. Each frame gives its best path that
        passes the CRC, else its best path.

        A path passes when its syndrome, ANDed with `syndrome_mask`, is among `syndromes` (by default
        zero alone). That checks CRCs which the sender masked, at no extra decoding cost.
        """
        if syndromes is None and syndrome_mask is _ALL_BITS:
            return self._call(soft) or self._call(as_soft(soft, self.code.coded_length))
        values = as_soft(soft, self.code.coded_length)
        accepted = _sorted_syndromes((0,) if syndromes is None else syndromes)
        return self._call(values, as_integer(syndrome_mask, "syndrome_mask", 0, _ALL_BITS), accepted)

    def with_code(self, code: FixedCode) -> "Decoder":
        """A decoder with the same options for another code. It shares its tables if the segments match."""
        if not (isinstance(code, FixedCode) and code.segment == self.code.segment):
            return Decoder(code, *self._options, self.instruction_set)
        other = object.__new__(Decoder)
        vars(other).update(vars(self), code=code)
        other._attach()
        return other

    def _attach(self) -> None:
        self._frames = _core.FrameDecoders(framing_of(self.code), self._native)
        self._call = decode_call(self._frames, Result)

    @cached_property
    def _native_for_either_sign(self) -> _core.Decoder:
        return _core.decoder(self.code._segment_source, self._native_options, True)

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the instruction set: another machine chooses its own.
        return Decoder, (self.code, *self._options)

    def __repr__(self) -> str:
        return (
            f"Decoder({self.code!r}, list_size={self.list_size}, symbol_size={self.symbol_size}, "
            f"q={self.q}, precision={self.precision!r}, adaptive={self.adaptive}, threads={self.threads})"
        )


def decode_call(
    frames: _core.FrameDecoders,
    result: type[AnyResult],
    short_lists: bool = False,
    stop: Callable[[], bool] | None = None,
) -> Callable[..., AnyResult]:
    """A function that decodes an array. It gives None for one that `as_soft` would have to convert.

    It raises InterruptedError soon after `stop` says so.
    """
    return frames.make_call(result, STATUS, HARD_BITS, short_lists, stop)


def _sorted_syndromes(syndromes: Sequence[int]) -> np.ndarray:
    values = np.unique(np.asarray(syndromes))
    if values.size == 0 or not all_whole(values) or values[0] < 0 or values[-1] >= 1 << 32:
        raise ValueError("syndromes must be one or more integers from 0 to 2**32 - 1")
    return values.astype(np.uint32)
