# SPDX-License-Identifier: GPL-3.0-or-later
"""Successive cancellation, with and without a list: the paper's Algorithms 1, 2 and 3.

`channel` is the message pairs of x = u B_N F^n, shape (N, 2). `frozen` is a mask over u. A symbol
size of 1 gives the bit-decision algorithms.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..code.arrays import Bits
from ..code.fixed import Positions
from ..code.scalars import as_choice, as_integer
from .messages import MAX_LOG, Domain, Precomputed, f_nodes, g_nodes, partial_sums, transform
from .pruning import prune_in_two_stages
from .symbols import SYMBOL_SIZES, recursive_combination, symbol_bits

MAX_LIST_SIZE = 4096

Combination = Callable[[np.ndarray, Domain], np.ndarray]


@dataclass(frozen=True)
class Paths:
    """The final list, best first: `u` of shape (paths, N), and each path's last message."""

    u: Bits
    messages: np.ndarray


def sc(channel: np.ndarray, frozen: np.ndarray, symbol_size: int = 1, domain: Domain = MAX_LOG) -> Bits:
    """Algorithm 1 and equation (6): each symbol is the likeliest one, given those before it."""
    size = _checked_symbol_size(channel, frozen, symbol_size)
    symbols = symbol_bits(size)

    def descend(stage: np.ndarray, mask: np.ndarray) -> Bits:
        if len(mask) == size:
            allowed = np.flatnonzero(~symbols[:, mask].any(axis=1))
            likeliest = allowed[np.argmax(recursive_combination(stage, domain)[0, allowed])]
            return transform(symbols[likeliest][None])
        half = len(mask) // 2
        first = descend(domain.rescaled(f_nodes(stage, domain)), mask[:half])
        second = descend(domain.rescaled(g_nodes(stage, first, domain)), mask[half:])
        return partial_sums(first, second)

    return transform(descend(np.asarray(channel)[None], np.asarray(frozen, bool)))[0]


def scl(
    channel: np.ndarray,
    frozen: np.ndarray,
    list_size: int,
    symbol_size: int = 1,
    q: int | None = None,
    domain: Domain = MAX_LOG,
    *,
    combination: Combination = recursive_combination,
    pcms: bool = False,
    rank_frozen_tail: bool = True,
    parity_bits: Mapping[int, Positions] | None = None,
) -> Paths:
    """Algorithms 2 and 3: every path grows by every symbol it may, and the L likeliest go on.

    Args:
        q: the candidates of each path that pass the first pruning stage; `None` means L.
        combination: `recursive_combination` or `direct_mapping`.
        pcms: look stage S_1 up in a table, and keep no channel messages.
        rank_frozen_tail: sort the list once more if the last symbol is all frozen, so that the best
            path is first. Algorithm 3 and the chip never sort at such a symbol.
        parity_bits: for unfrozen positions that are the XOR of earlier bits, those bits.
    """
    size = _checked_symbol_size(channel, frozen, symbol_size)
    list_size = as_integer(list_size, "list_size", 1, MAX_LIST_SIZE)
    keep = list_size if q is None else as_integer(q, "q", 1)
    frozen = np.asarray(frozen, bool)
    symbols = symbol_bits(size)
    words = transform(symbols)
    u = np.zeros((1, 0), np.uint8)
    reliability = np.zeros(1)

    def decide(stage: np.ndarray) -> tuple[Bits, np.ndarray]:
        nonlocal u, reliability
        values = np.flatnonzero(~symbols[:, frozen[u.shape[1] :][:size]].any(axis=1))
        last = u.shape[1] + size == len(frozen)
        if len(values) == 1 and not (last and rank_frozen_tail):
            parents, columns = np.arange(len(u)), np.zeros(len(u), np.intp)
        else:
            messages = combination(stage, domain)[:, values]
            allowed = _parity_holds(u, symbols[values], parity_bits or {})
            parents, columns = prune_in_two_stages(messages, list_size, keep, allowed)
            reliability = messages[parents, columns]
        u = np.hstack([u[parents], symbols[values[columns]]])
        return words[values[columns]], parents

    def descend(stage: np.ndarray) -> tuple[Bits, np.ndarray]:
        """Decides a run of u. Gives each survivor's codeword, and the row of `stage` it came from."""
        stage = domain.rescaled(stage)
        if stage.shape[1] == size:
            return decide(stage)
        first, parents = descend(f_nodes(stage, domain))
        second, later = descend(g_nodes(stage[parents], first, domain))
        return partial_sums(first[later], second), parents[later]

    root = np.asarray(channel)[None]
    if pcms and len(frozen) > size:
        table = Precomputed(root, domain)
        first, _ = descend(table.f)
        descend(table.select(first))
    else:
        descend(root)
    return Paths(u, reliability)


def _parity_holds(u: Bits, candidates: Bits, parity_bits: Mapping[int, Positions]) -> np.ndarray:
    """For each path and candidate symbol, whether the symbol's parity-check bits are right."""
    start, size = u.shape[1], candidates.shape[1]
    holds = np.ones((len(u), len(candidates)), bool)
    for position, sources in parity_bits.items():
        if start <= position < start + size:
            terms = np.array([*sources, position], np.intp)
            before = u[:, terms[terms < start]].sum(axis=1) % 2
            within = candidates[:, terms[terms >= start] - start].sum(axis=1) % 2
            holds &= before[:, None] == within
    return holds


def _checked_symbol_size(channel: np.ndarray, frozen: np.ndarray, symbol_size: int) -> int:
    n = len(frozen)
    if n < 1 or n & (n - 1) or np.shape(channel) != (n, 2):
        raise ValueError(
            f"channel has shape {np.shape(channel)} and frozen has length {n}; "
            "use shape (N, 2) and a mask of length N, with N a power of two"
        )
    return as_choice(symbol_size, "symbol_size", [size for size in SYMBOL_SIZES if size <= n])
