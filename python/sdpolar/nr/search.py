# SPDX-License-Identifier: GPL-3.0-or-later
"""Blind decoding: every PDCCH candidate of a control region, in one call."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..code.arrays import Bits, as_choice, as_integer, as_soft
from .channels import Pdcch, Rntis, as_rntis
from .gold import gold_sequence

#: A control-channel element is 6 resource blocks of 9 QPSK symbols.
CCE_BITS = 108
LEVELS = (1, 2, 4, 8, 16)


@dataclass(frozen=True, eq=False)
class Dci:
    """A candidate that passed its CRC.

    `mismatch` is the share of the candidate's soft magnitude that contradicts the decoded codeword:
    near 0 for a clean message, and larger for a false alarm.
    """

    bits: Bits
    rnti: int
    level: int
    first_cce: int
    mismatch: float


def search_pdcch(
    soft: ArrayLike,
    sizes: Iterable[int],
    rntis: Rntis,
    *,
    levels: Iterable[int] = LEVELS,
    c_init: int | None = None,
    list_size: int = 8,
    **options: Any,
) -> list[Dci]:
    """Tries each payload size at each aligned position of each aggregation level.

    Args:
        soft: a control region's soft values in CCE order, 108 to a CCE, positive for 1.
        sizes: the DCI sizes to try.
        rntis: the RNTIs to accept, or "any".
        levels: the aggregation levels to try.
        c_init: seeds the scrambling of TS 38.211 section 7.3.2.3, which restarts at each candidate. In a
            common search space it is the cell id. `None` means that `soft` is not scrambled.
        list_size: like the other options, goes to `Decoder`.

    Returns:
        The candidates that pass, lowest `mismatch` first.
    """
    shape = np.shape(soft)
    if len(shape) != 1 or shape[0] == 0 or shape[0] % CCE_BITS:
        raise ValueError(
            f"a control region is one or more CCEs of 108 soft values in a row, not shape {shape}"
        )
    values = as_soft(soft, shape[0])
    wanted: Any = rntis if isinstance(rntis, str) and rntis == "any" else as_rntis(rntis)
    payloads = sorted({as_integer(a, "a DCI size", 1, 140) for a in sizes})
    found = []
    for level in sorted({as_choice(level, "level", LEVELS) for level in levels}):
        e = level * CCE_BITS
        candidates = values[: len(values) // e * e].reshape(-1, e)
        if c_init is not None:
            candidates = np.where(gold_sequence(c_init, e), -candidates, candidates)
        for code in (_code(a, e) for a in payloads if a + 24 <= e):
            result = code.decode(candidates, list_size, rntis=wanted, **options)
            for i in np.flatnonzero(result.crc_ok).tolist():
                bits, rnti = result.bits[i], int(result.rnti[i])
                mismatch = _mismatch(candidates[i], _code(code.k, e, rnti).encode(bits))
                found.append(Dci(bits, rnti, level, i * level, mismatch))
    return sorted(found, key=lambda dci: (dci.mismatch, -dci.level))


def _mismatch(soft: np.ndarray, codeword: Bits) -> float:
    weight = np.abs(np.nan_to_num(soft).astype(np.float64))
    return float(weight[(soft > 0) != codeword].sum() / weight.sum())


@lru_cache(maxsize=256)
def _code(a: int, e: int, rnti: int = 0) -> Pdcch:
    return Pdcch(a, e, rnti)
