# SPDX-License-Identifier: GPL-3.0-or-later
"""`read_frozen`: works out what a list of numbers means from what a polar code must look like.

On every channel, a position gets more reliable when a 0 in its binary index becomes a 1, or a 1 moves
up a place. A right reading of a file hardly ever breaks that order, and a wrong one often does.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from .._support.files import FilePath, decode_text, read_bytes
from .code_file import FORMAT
from .construction import as_length
from .number_file import NumberList, Numbers, number_lists
from .polar import PolarCode, bit_reversal
from .scalars import as_choice, as_integer

HOLDS = ("frozen", "information", "worst-first", "best-first")
MAX_BYTES = 4 << 20
#: Designs found by simulation or search break the order in a few of their comparable pairs.
_TOLERATED_SHARE = 0.1
_WHOLE = "the whole file"


def read_frozen(
    path: FilePath,
    n: int,
    unfrozen: int,
    *,
    holds: str | None = None,
    counted_from: int | None = None,
    reversed_positions: bool = False,
) -> Numbers:
    """The sorted frozen positions in a file, for a code with `unfrozen` payload and CRC bits in `n`.

    The file is text, a table or .npy. It lists frozen or information positions, or is a 0/1 mask, or
    ranks all positions (as AFF3CT's and Sionna's do). If its meaning is in doubt, `ValueError` names it.

    Args:
        holds: "frozen" or "information" for what a list names or a mask's ones mark; "worst-first" or
            "best-first" for a ranking. It also admits a set that does not look like a polar code.
        counted_from: 0 or 1, the number of the first position.
        reversed_positions: the file numbers positions with their bits reversed.
    """
    n = as_length(n)
    unfrozen = as_integer(unfrozen, "unfrozen", 1, n)
    if holds is not None and holds not in HOLDS:
        raise ValueError(f"holds={holds!r} is not supported; use one of {', '.join(HOLDS)}")
    if counted_from is not None:
        counted_from = as_choice(counted_from, "counted_from", (0, 1))
    data = read_bytes(path, MAX_BYTES, "a frozen set")
    if f'"{FORMAT}"' in decode_text(data):
        return _from_code_file(path, n, unfrozen)
    try:
        readings = partial(
            _readings, n=n, unfrozen=unfrozen, holds=holds, base=counted_from, reverse=reversed_positions
        )
        best = _agreed(number_lists(data), readings, stated=holds is not None)
        return np.flatnonzero(~best.information).astype(np.int64)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


@dataclass(frozen=True, eq=False)
class _Reading:
    """One thing that a file may mean."""

    #: Each position's rank, or 1 for information and 0 for frozen. A ranking is judged as a whole,
    #: since a tool's arithmetic may leave its two ends in any order.
    reliability: Numbers
    holds: str
    counted_from: int | None = None
    lowest_unfrozen: int = 1

    @property
    def information(self) -> NDArray[np.bool_]:
        return self.reliability >= self.lowest_unfrozen

    @cached_property
    def broken(self) -> int:
        return _count_broken(self.reliability)

    @property
    def plausible(self) -> bool:
        return self.broken <= _TOLERATED_SHARE * (self.broken + _count_broken(-self.reliability))

    @property
    def is_mask(self) -> bool:
        return self.counted_from is None and not self.holds.endswith("first")

    def bit_reversed(self) -> "_Reading":
        return replace(self, reliability=self.reliability[bit_reversal(self.reliability.size)])

    def options(self) -> str:
        if self.counted_from is None:
            return f'holds="{self.holds}" (--holds {self.holds})'
        return (
            f'holds="{self.holds}", counted_from={self.counted_from} '
            f"(--holds {self.holds} --counted-from {self.counted_from})"
        )


def _agreed(
    lists: Iterable[NumberList | ValueError],
    readings_of: Callable[[NumberList], Iterator[_Reading]],
    stated: bool,
) -> _Reading:
    """The one code that the lists of a file describe. Those that cannot describe any are left aside."""
    settled: dict[str, _Reading] = {}
    doubts: dict[str, str] = {}
    refusals = []
    for each in lists:
        if isinstance(each, ValueError):
            refusals.append(str(each))
            continue
        readings, place = [], each.place or _WHOLE
        try:
            readings = list(readings_of(each))
            declared = each.from_aff3ct and readings[0].holds == "best-first"
            settled[place] = _settle(readings, stated or declared)
        except ValueError as error:
            refusals.append(f"in {place}, {error}" if each.place else str(error))
            doubts |= {place: refusals[-1]} if readings else {}
    if not settled:
        raise ValueError(
            next(iter(doubts.values()), "; ".join(refusals[:2]) or "no column has whole numbers")
        )
    if len(settled) > 2:  # Two columns that each hold a code are not one list.
        settled.pop(_WHOLE, None)
    (place, best), *others = settled.items()
    for other, reading in others:
        if not np.array_equal(reading.information, best.information):
            raise ValueError(f"{place} and {other} give different frozen sets; keep only the right one")
    # A mask is wrong if its rows were sorted, and then another column has their positions.
    if doubts and _WHOLE not in settled and all(reading.is_mask for reading in settled.values()):
        raise ValueError(
            f"{place} is a mask, but {min(doubts)} may give its rows another order; "
            "sort them, or keep the mask alone"
        )
    return best


def _settle(readings: list[_Reading], stated: bool) -> _Reading:
    best = min(readings, key=lambda reading: reading.broken)
    rivals = [other for other in readings if not np.array_equal(other.information, best.information)]
    if stated and not rivals:
        return best
    mirrored = min((reading.bit_reversed() for reading in readings), key=lambda reading: reading.broken)
    if not stated and mirrored.plausible and mirrored.broken < best.broken:
        raise ValueError(
            "its positions seem to be numbered with their bits reversed; change reversed_positions "
            f"(--reversed-positions) if so, or pass {best.options()} to take them as they stand"
        )
    if best.plausible and all(other.broken > 3 * best.broken for other in rivals):
        return best
    doubts = []
    if len({reading.holds for reading in readings}) > 1:
        ranking = best.holds.endswith("first")
        doubts.append(
            "the best or the worst comes first" if ranking else "it gives frozen or information positions"
        )
    if len({reading.counted_from for reading in readings}) > 1:
        doubts.append("it counts from 0 or from 1")
    doubt = f", so it is unclear whether {', and whether '.join(doubts)}" if doubts else ""
    raise ValueError(
        f"it does not look like a polar code: at best, it prefers the less reliable position in "
        f"{best.broken} pairs{doubt}. If the file is right, pass "
        + " or ".join(dict.fromkeys(reading.options() for reading in readings))
    )


def _readings(
    file: NumberList, n: int, unfrozen: int, holds: str | None, base: int | None, reverse: bool
) -> Iterator[_Reading]:
    numbers = file.numbers
    if file.designed_for not in (None, n):
        raise ValueError(f"its header says that it was designed for n={file.designed_for}, not n={n}")
    sizes = {"frozen": n - unfrozen, "information": unfrozen}
    needed = f"n={n} with {unfrozen} payload and CRC bits has {n - unfrozen} frozen positions"
    places = bit_reversal(n) if reverse else np.arange(n)
    if numbers.size > 2 and np.isin(numbers, (0, 1)).all():
        fitting = [role for role, size in sizes.items() if size == numbers.sum() and holds in (None, role)]
        if numbers.size != n or not fitting:
            raise ValueError(f"it is a mask of {numbers.size} with {numbers.sum()} ones, but {needed}")
        yield from (_Reading(numbers[places] ^ (role == "frozen"), role) for role in fitting)
        return

    ranking = holds not in sizes and numbers.size >= n and numbers.size & (numbers.size - 1) == 0
    bases = _check_positions(numbers, numbers.size if ranking else n, base)
    if ranking and file.from_aff3ct and holds is None:
        # Where its arithmetic saturates, AFF3CT's order looks like no polar code's, and is still its code.
        ranks = np.argsort(numbers)[bit_reversal(numbers.size) if reverse else slice(None)]
        yield _Reading(np.argsort(np.argsort(-ranks[:n])), "best-first", lowest_unfrozen=n - unfrozen)
        return
    if ranking:
        yield from _rankings(numbers - bases[0], n, unfrozen, holds, reverse)
        return
    fitting = [role for role, size in sizes.items() if size == numbers.size and holds in (None, role)]
    if not fitting:
        skipped = f" (line {file.skipped_line} has words, and was skipped)" if file.skipped_line else ""
        wanted = f'holds="{holds}" needs {sizes.get(holds, n)}' if holds else f"a ranking has {n}"
        raise ValueError(f"it lists {numbers.size} positions{skipped}, but {needed}, and {wanted}")
    for role in fitting:
        for first in bases:
            listed = np.bincount(numbers - first, minlength=n)
            yield _Reading(listed[places] ^ (role == "frozen"), role, first)


def _rankings(order: Numbers, n: int, unfrozen: int, holds: str | None, reverse: bool) -> Iterator[_Reading]:
    def disorder(ranks: Numbers) -> int:
        return min(_count_broken(ranks), _count_broken(-ranks))

    if holds is None and np.all(np.abs(np.diff(order)) == 1):
        raise ValueError(
            "it only counts the positions off, as a column of row numbers does; if that is the ranking, "
            'pass holds="worst-first" or "best-first" (--holds)'
        )
    # A longer ranking's positions are reversed at its own length, before it is cut down.
    places = bit_reversal(order.size) if reverse else np.arange(order.size)
    # Some tools store each position's rank, which is the inverse of the list of positions. A short
    # list that the caller vouches for could look like one by chance, hence the margin.
    listed, stored = np.argsort(order)[places], order[places]
    ranks = stored if 3 * disorder(stored) + (3 if holds else 0) < disorder(listed) else listed
    ranks = np.argsort(np.argsort(ranks[:n]))
    if holds != "best-first":
        yield _Reading(ranks, "worst-first", lowest_unfrozen=n - unfrozen)
    if holds != "worst-first":
        yield _Reading(n - 1 - ranks, "best-first", lowest_unfrozen=n - unfrozen)


def _check_positions(numbers: Numbers, n: int, base: int | None) -> list[int]:
    """The numbers that the first position may have."""
    values, uses = np.unique(numbers, return_counts=True)
    if (uses > 1).any():
        raise ValueError(f"it has duplicates: {_some(values[uses > 1])} more than once")
    outside = {
        first: values[(values < first) | (values >= n + first)] for first in (0, 1) if base in (None, first)
    }
    bases = [first for first, wrong in outside.items() if wrong.size == 0]
    if not bases:
        first = min(outside, key=lambda first: outside[first].size)
        raise ValueError(
            f"out of range: {_some(outside[first])}; counted from {first}, positions run to {n + first - 1}"
        )
    return bases


def _some(values: Numbers) -> str:
    listed = ", ".join(map(str, values[:8])) + (f" and {values.size - 8} more" if values.size > 8 else "")
    return f"position{'s' * (values.size > 1)} {listed}"


def _count_broken(reliability: np.ndarray) -> int:
    worse, better = _neighbours(reliability.size)
    return int(np.count_nonzero(reliability[worse] > reliability[better]))


@lru_cache(maxsize=4)
def _neighbours(n: int) -> tuple[Numbers, Numbers]:
    """The pairs of positions that one step of the order separates: the worse, and the better."""
    index, worse, better = np.arange(n), [], []
    for bit in (1 << place for place in range(n.bit_length() - 1)):
        clear = index[index & bit == 0]
        movable = clear[clear & bit >> 1 != 0]
        worse += [clear, movable]
        better += [clear + bit, movable + (bit >> 1)]
    return np.concatenate(worse), np.concatenate(better)


def _from_code_file(path: FilePath, n: int, unfrozen: int) -> Numbers:
    code = PolarCode.load(path)
    used = [*code.layout.payload, *code.layout.checks]
    if (code.n, len(used)) != (n, unfrozen):
        raise ValueError(f"{path} has {len(used)} unfrozen bits in {code.n}, not {unfrozen} in {n}")
    return np.delete(np.arange(n, dtype=np.int64), used)
