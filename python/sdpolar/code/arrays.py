# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a caller passes into the arrays that the core takes, or says why not."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]
Soft = NDArray[np.float32]

HARD_BITS = (
    "the soft values are all 0 or 1, which looks like hard bits; 0 is an erasure here, so pass 2.0 * bits - 1"
)

_FLOAT32 = np.dtype(np.float32)


def as_bits(bits: ArrayLike, length: int) -> Bits:
    """Contiguous uint8 frames of `length` bits. Bytes other than 0 and 1 are left to the encoder."""
    array = _frames(bits, length, "bits")
    if array.dtype != np.uint8:
        if array.dtype.kind not in "buif":
            raise TypeError(f"bits must be the numbers 0 and 1, not {array.dtype}")
        wrong = (array != 0) & (array != 1)
        if wrong.any():
            raise ValueError(f"bits must be 0 or 1, but one is {array[wrong][0]}")
    return np.ascontiguousarray(array, np.uint8)


def as_messages(bits: ArrayLike) -> Bits:
    """Contiguous uint8 frames of any one length, with every bit checked."""
    if np.ndim(bits) == 0:
        raise ValueError(f"bits must be an array of shape (..., length), not {bits!r}")
    shape = np.shape(bits)
    array = as_bits(bits, shape[-1]) if shape[-1] else np.zeros(shape, np.uint8)
    if array.max(initial=0) > 1:
        raise ValueError(f"bits must be 0 or 1, but one is {array.max()}")
    return array


def as_soft(soft: ArrayLike, length: int) -> Soft:
    """Contiguous, aligned float32 frames of `length` soft values."""
    if type(soft) is not np.ndarray and isinstance(soft, np.ma.MaskedArray):
        soft = soft.filled(0)  # what is masked is unknown
    array = _frames(soft, length, "soft values")
    if array.dtype != _FLOAT32:
        if array.dtype.kind in "bu":
            raise TypeError(
                f"soft values must be signed, but {array.dtype} looks like hard bits; pass 2.0 * bits - 1"
            )
        if array.dtype.kind not in "if":
            raise TypeError(f"soft values must be real numbers, not {array.dtype}")
        array = _narrowed(array)
    flags = array.flags
    return array if flags.c_contiguous and flags.aligned else array.copy()


def _narrowed(array: np.ndarray) -> Soft:
    """`array` as float32. A frame beyond that type's range is scaled into it: scale carries nothing."""
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = array.astype(np.float32, order="C")
        if array.dtype.kind == "f" and array.itemsize > 4:
            # One quick pass clears nearly all frames: only those with extreme values need a closer look.
            energy = np.einsum("...i,...i", narrow, narrow)
            doubtful = ~((energy > 0) & (energy < np.inf))
            if doubtful.any():
                narrow[doubtful] = _scaled_into_range(array[doubtful])
    return narrow


def _scaled_into_range(frames: np.ndarray) -> np.ndarray:
    finite = np.where(np.isfinite(frames), np.abs(frames), 0)
    peak = finite.max(axis=-1)
    extreme = (peak < 1e-30) | (np.count_nonzero(finite > 1e30, axis=-1) > frames.shape[-1] // 4)
    return np.ldexp(frames, np.where(extreme, -np.frexp(peak)[1], 0)[..., None])


def _frames(values: ArrayLike, length: int, what: str) -> np.ndarray:
    array = np.asarray(values)
    if array.ndim == 0 or array.shape[-1] != length:
        if array.shape == (0,):
            return array.reshape(0, length)
        raise ValueError(
            f"a frame has {length} {what}, but the array's shape is {array.shape}; "
            f"pass shape ({length},) or (frames, {length})"
        )
    return array
