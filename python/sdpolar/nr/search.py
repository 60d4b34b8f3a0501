# SPDX-License-Identifier: GPL-3.0-or-later
"""Blind decoding: every PDCCH candidate of a control region, in one call."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..code.arrays import Bits, as_soft
from ..code.scalars import as_choice, as_integer
from .gold import gold_sequence
from .pdcch import Pdcch, Rntis, as_rntis, mismatch

#: A resource-element group (REG) is one resource block of one symbol: 9 QPSK symbols beside 3 pilots.
REG_BITS = 18
REGS_PER_CCE = 6
LEVELS = (1, 2, 4, 8, 16)

_code = lru_cache(maxsize=128)(Pdcch)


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
    interleaving: tuple[int, int, int] | None = None,
    c_init: int | None = None,
    list_size: int = 8,
    **options: Any,
) -> list[Dci]:
    """Tries each payload size at each aligned position of each aggregation level.

    Args:
        soft: a CORESET's soft values, positive for 1: a row for each of its 1 to 3 symbols, with 18 values
            for each resource block in order of frequency, the pilots left out.
        sizes: the DCI sizes to try.
        rntis: the RNTIs to accept, or "any".
        levels: the aggregation levels to try.
        interleaving: the REG bundle size, interleaver size and shift of TS 38.211 section 7.3.2.2, or
            `None` for none. CORESET 0 has (6, 2, cell id).
        c_init: seeds the scrambling of TS 38.211 section 7.3.2.3, which restarts at each candidate. In a
            common search space it is the cell id. `None` means that `soft` is not scrambled.
        list_size: like the other options, goes to `Decoder`.

    Returns:
        The candidates that pass, lowest `mismatch` first.
    """
    rows = np.atleast_2d(soft)
    if rows.ndim != 2 or not 1 <= len(rows) <= 3 or rows.size == 0 or rows.shape[1] % (6 * REG_BITS):
        raise ValueError(
            "a CORESET is 1 to 3 rows of 108 soft values for every six resource blocks, "
            f"not shape {np.shape(soft)}"
        )
    regs = as_soft(rows.ravel(), rows.size).reshape(-1, REG_BITS)
    in_cce_order = _cce_order(len(rows), len(regs), interleaving)
    wanted: Any = rntis if isinstance(rntis, str) and rntis == "any" else as_rntis(rntis)
    payloads = sorted({as_integer(a, "a DCI size", 1, 140) for a in sizes})
    found = []
    for level in sorted({as_choice(level, "level", LEVELS) for level in levels}):
        count = level * REGS_PER_CCE
        e = count * REG_BITS
        # A candidate fills its REGs by frequency and then by symbol, whatever the order of its CCEs.
        chosen = np.sort(in_cce_order[: len(regs) // count * count].reshape(-1, count))
        candidates = regs[chosen].reshape(-1, e)
        if c_init is not None:
            candidates = np.where(gold_sequence(c_init, e), -candidates, candidates)
        for code in (_code(a, e) for a in payloads if a + 24 <= e):
            result = code.decode(candidates, list_size, rntis=wanted, **options)
            for i in np.flatnonzero(result.crc_ok).tolist():
                bits, rnti = result.bits[i], int(result.rnti[i])
                share = float(mismatch(candidates[i], code.encode(bits, rnti=rnti)))
                found.append(Dci(bits, rnti, level, i * level, share))
    return sorted(found, key=lambda dci: (dci.mismatch, -dci.level))


def _cce_order(symbols: int, count: int, interleaving: tuple[int, int, int] | None) -> np.ndarray:
    """The REGs of CCE 0, 1 and so on, each as its place in the rows laid end to end."""
    by_time = np.arange(count).reshape(symbols, -1).T.ravel()
    if interleaving is None:
        return by_time
    if np.shape(interleaving) != (3,):
        raise ValueError(f"interleaving must be (bundle size, interleaver size, shift), not {interleaving!r}")
    bundle = as_choice(interleaving[0], "the bundle size", (max(symbols, 2), 6))
    depth = as_choice(interleaving[1], "the interleaver size", (2, 3, 6))
    shift = as_integer(interleaving[2], "the shift", 0, 1007)
    if count % (bundle * depth):
        raise ValueError(
            f"{count} REGs are no multiple of the bundle size times the interleaver size, "
            "as TS 38.211 section 7.3.2.2 requires"
        )
    bundles = by_time.reshape(-1, bundle)
    return bundles[(np.arange(len(bundles)).reshape(depth, -1).T.ravel() + shift) % len(bundles)].ravel()
