# SPDX-License-Identifier: GPL-3.0-or-later
"""CA-SCL on a frame of any code: from soft values on the air to the payload."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..code.arrays import HARD_BITS, Bits, Soft, as_soft
from ..code.fixed import FixedCode, Layout
from ..code.polar import bit_reversal
from .messages import MAX_LOG, Domain, transform
from .successive import Combination, scl
from .symbols import recursive_combination


@dataclass(frozen=True, eq=False)
class Decoded:
    """One frame's payload, shape (k,). The fields mean what those of `sdpolar.Result` do."""

    bits: Bits
    crc_ok: bool
    rank: int
    metric: float


def decode(
    code: FixedCode,
    soft: ArrayLike,
    list_size: int = 4,
    symbol_size: int = 8,
    q: int | None = None,
    *,
    domain: Domain = MAX_LOG,
    combination: Combination = recursive_combination,
    pcms: bool = False,
    rank_frozen_tail: bool = True,
) -> Decoded:
    """Decodes one frame to its best path that passes the CRC, else to its best path.

    Positive soft values mean 1, zero and NaN are erasures, and infinity is a certain bit. A list
    size of 1 is SC, and a code without a CRC gives plain SCL. The options are those of `scl`.
    """
    if not isinstance(domain, Domain):
        raise TypeError(f"domain must be reference.MAX_LOG or reference.PROBABILITY, not {domain!r}")
    segments = segments_of(code, soft)
    warn_of_hard_bits(segments, stacklevel=3)
    layout = code.segment.layout
    frozen = np.isin(np.arange(layout.n), code.segment.frozen)
    parts = []
    for values in segments:
        channel = channel_log_likelihoods(layout, values)
        paths = scl(
            domain.from_log(channel),
            frozen,
            list_size,
            symbol_size,
            q,
            domain,
            combination=combination,
            pcms=pcms,
            rank_frozen_tail=rank_frozen_tail,
            parity_bits=layout.dependent_bits,
        )
        parts.append(_choose(layout, paths.u, channel, heard=enough_heard(layout, values)))
    return Decoded(
        code.join_payload(np.array([part.bits for part in parts])).reshape(-1),
        all(part.crc_ok for part in parts),
        max(part.rank for part in parts),
        sum(part.metric for part in parts),
    )


def segments_of(code: FixedCode, soft: ArrayLike) -> Soft:
    """One frame's soft values, with a row for each codeword and zero for NaN."""
    if not isinstance(code, FixedCode):
        raise TypeError(f"code must be a PolarCode or another code of a fixed size, not {code!r}")
    values = as_soft(soft, code.coded_length)
    if values.ndim != 1:
        raise ValueError(f"this takes one frame, of shape ({code.coded_length},), not shape {values.shape}")
    values = np.where(np.isnan(values), np.float32(0), values)
    return code.split_soft(values).reshape(code.segment_count, -1)


def warn_of_hard_bits(soft: Soft, stacklevel: int) -> None:
    if np.array_equal(np.unique(soft), [0, 1]):
        warnings.warn(HARD_BITS, stacklevel=stacklevel)


def channel_log_likelihoods(layout: Layout, soft: Soft) -> np.ndarray:
    """LL(y|0) and LL(y|1) for each bit of x = u B_N F^n: -|soft| where contradicted, else 0."""
    values = soft.astype(np.float64)
    if len(layout.scrambling):
        values = np.where(layout.scrambling, -values, values)
    pairs = np.zeros((layout.n, 2))
    np.add.at(pairs, np.asarray(layout.sent, np.intp), np.minimum(np.stack([-values, values], axis=1), 0))
    pairs[np.asarray(layout.shortened, np.intp), 1] = -np.inf
    # A layout counts the positions of x without B_N, and the paper with it.
    return pairs[bit_reversal(layout.n)]


def enough_heard(layout: Layout, soft: np.ndarray) -> bool:
    """Fewer soft values than unknown bits cannot single out a codeword, whatever the CRC says."""
    return bool(np.count_nonzero(soft) >= len(layout.payload) + len(layout.checks))


def _choose(layout: Layout, u: Bits, channel: np.ndarray, heard: bool) -> Decoded:
    x = transform(u)
    carrier = x[:, bit_reversal(layout.n)] if layout.systematic else u
    payload = carrier[:, np.asarray(layout.payload, np.intp)]
    passes = np.ones(len(u), bool)
    if len(layout.checks):
        terms = payload * np.asarray(layout.check_columns, np.int64)
        expected = np.bitwise_xor.reduce(terms, axis=1) ^ layout.check_offset
        passes = expected == carrier[:, np.asarray(layout.checks)] @ (1 << np.arange(len(layout.checks)))
    rank = int(np.argmax(passes))
    metric = abs(float(channel[np.arange(layout.n), x[rank]].sum()))
    return Decoded(payload[rank], bool(passes[rank]) and heard, rank, metric)
