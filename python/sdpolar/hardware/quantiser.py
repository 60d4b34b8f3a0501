# SPDX-License-Identifier: GPL-3.0-or-later
"""The front end: soft values to the chip's Q_ch-bit channel log-likelihoods."""

import numpy as np

from ..code.arrays import Soft
from ..code.fixed import FixedCode, Layout
from ..reference.frames import channel_log_likelihoods

#: The top level, in units of a codeword's median |soft|, for Q_ch = 1, 2, 3, 4, and more. Each is near
#: the least frame error rate of the paper's code at 2 dB. Stored traces depend on them.
FULL_SCALE = (0.9, 1.3, 1.8, 2.2, 2.5)


def quantise(code: FixedCode, soft: Soft, bits: int) -> Soft:
    """Frames as signed levels. The copies of a repeated bit are added up in the first of them."""
    layout = code.segment.layout
    order = code.split_soft(np.arange(code.coded_length))  # type: ignore[arg-type]
    places = order.reshape(code.segment_count, -1)
    values = np.nan_to_num(soft[..., places], posinf=np.inf, neginf=-np.inf)
    _, firsts, copy_of = np.unique(np.asarray(layout.sent), return_index=True, return_inverse=True)
    if len(firsts) < len(copy_of):
        signs = 1.0 - 2.0 * np.asarray(layout.scrambling if len(layout.scrambling) else 0 * copy_of)
        totals = np.zeros(values.shape[:-1] + firsts.shape)
        with np.errstate(invalid="ignore"):
            np.add.at(totals, (..., copy_of), values * signs)  # type: ignore[arg-type]
        values, places = np.where(np.isnan(totals), 0, totals) * signs[firsts], places[:, firsts]
    frames = np.zeros(soft.shape, np.float32)
    frames[..., places] = levels(values, median_size(values), bits)
    return frames


def median_size(values: np.ndarray) -> np.ndarray:
    """The median along the last axis of |values|, without the zeros and infinities; 1 if none is left."""
    sizes = np.sort(np.where(values == 0, np.inf, np.abs(values)), axis=-1)
    middle = np.maximum(np.isfinite(sizes).sum(axis=-1, keepdims=True) - 1, 0) // 2
    median = np.take_along_axis(sizes, middle, axis=-1)
    return np.where(np.isfinite(median), median, 1)


def levels(values: np.ndarray, median: np.ndarray, bits: int) -> np.ndarray:
    """Rounds and saturates. A row that holds nothing but levels is left as it is."""
    top = (1 << bits) - 1
    with np.errstate(over="ignore"):
        scaled = values / median * (top / FULL_SCALE[min(bits, len(FULL_SCALE)) - 1])
    ready = (values == np.clip(np.rint(values), -top, top)).all(axis=-1, keepdims=True)
    return np.where(ready, values, np.clip(np.rint(scaled), -top, top))


def channel_pairs(layout: Layout, codeword_levels: Soft, bits: int) -> np.ndarray:
    """Unsigned LL pairs, shape (N, 2): 2^Q_ch - 1 for the likelier bit, and |level| less for the other."""
    pairs = channel_log_likelihoods(layout, codeword_levels) + (1 << bits) - 1
    return np.maximum(pairs, 0).astype(np.int64)
