# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the frames in a stream of soft values, by trying boundaries until the CRC passes.

Decoding never stops for the search, and only frames that pass elsewhere move the boundary. So a fade
cannot lose it, and a stream that starts on a boundary comes out as it would without a search.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .code import FixedCode
from .code.arrays import Soft
from .decoder import Decoder, Result

#: In the long run, searches that find nothing try no more boundaries than this for each frame of input.
TRIES_PER_FRAME = 8
#: Searches that may follow each other at once, after a success or a time without any. A long frame gets
#: as many as cover all its boundaries.
SAVED_SEARCHES = 4
#: The boundaries that a search tries before the rest, because most slips are small.
NEAREST = 16
#: Noise passes at one tried boundary with probability at most 2 to the minus this.
EVIDENCE_BITS = 28
#: Bounds the soft values that one search decodes.
MAX_VALUES = 1 << 22
#: Bounds those kept to go back to. It covers the searches for all boundaries of the longest codeword.
MAX_HISTORY = 1 << 23
#: Nearly every try of a search is noise, which climbs the whole ladder, so a search has no longer list.
MAX_SEARCH_LIST = 32


class Run(NamedTuple):
    """Back-to-back frames from `offset` in the stream: the first `frames` of `result`."""

    offset: int
    frames: int
    result: Result


def confirmations(decoder: Decoder, either_sign: bool = False) -> int | None:
    """How many frames in a row must pass to prove a boundary; None if the CRC is too weak to."""
    code = decoder.code
    chances = sum(decoder.list_sizes) * (2 if either_sign else 1)
    evidence = code.segment_count * (code.segment.crc_width - math.log2(chances))
    return math.ceil(EVIDENCE_BITS / evidence) if evidence >= 2 else None


def search_decoder(decoder: Decoder) -> Decoder:
    """The decoder that tries boundaries for `decoder`."""
    if decoder.list_size <= MAX_SEARCH_LIST:
        return decoder
    shared = {name: getattr(decoder, name) for name in ("symbol_size", "q", "threads", "instruction_set")}
    return Decoder(decoder.code, MAX_SEARCH_LIST, **shared)


def has_false_boundaries(code: FixedCode) -> bool:
    """Whether the last segments of one frame and the first of the next pass as a frame."""
    places = np.arange(code.coded_length, dtype=np.float32)
    return code.segment_count > 1 and np.array_equal(code.split_soft(places).ravel(), places)


class FrameFinder:
    """Decodes a stream that comes in pieces. The result does not depend on where they are cut.

    Args:
        decode: takes soft values of shape (frames, length), like `Decoder.decode`.
        length: the soft values of a frame.
        confirmations: as the function of that name gives. `None` never moves the boundary.
        tries_per_frame: the work that noise may cost. More finds a signal sooner after noise.
        max_values: the soft values that one search may decode. Fewer spread the work over more frames.
    """

    def __init__(
        self,
        decode: Callable[[Soft], Result],
        length: int,
        confirmations: int | None,
        tries_per_frame: int = TRIES_PER_FRAME,
        max_values: int = MAX_VALUES,
    ) -> None:
        self.confirmations = confirmations
        #: Where the next frame starts in the stream.
        self.position = 0
        #: How often the boundary has moved, and how many boundaries were tried.
        self.moves = self.tries = 0
        self.decode, self._length = decode, length
        #: If set, it tries the boundaries in place of `decode`: a cheaper decoder will do for that.
        self.probe: Callable[[Soft], Result] | None = None
        shifts = np.arange(1, length)
        self._shifts = shifts[np.argsort(np.minimum(shifts, length - shifts), kind="stable")]
        self._next_shift = 0
        self._search_size = min(length - 1, max(1, max_values // length))
        self._search_interval = -(-self._search_size * length // tries_per_frame)
        self._sweep = -(-shifts.size // self._search_size)  # searches that cover every boundary
        self._saved = (max(SAVED_SEARCHES, self._sweep) - 1) * self._search_interval
        self._search_due = -self._saved
        self._failures = 0  # in a row, up to `position`
        self._floor = 0  # no new frame can start earlier: the middle of the last good one
        self._values = np.empty(0, np.float32)
        self._first = self._end = 0  # the stream offsets of the values held

    @property
    def horizon(self) -> int:
        """No later run starts before this offset."""
        return min(self.position, self._earliest(self.position))

    @property
    def unfinished(self) -> int:
        """The soft values that wait for the rest of their frame."""
        return self._end - self.position

    def push(self, soft: Soft) -> list[Run]:
        """Decodes every frame that `soft` completes, the failed ones too.

        When the boundary moves, the next run goes back to the first frame that passes there.
        """
        self._append(soft)
        runs = []
        while count := self.unfinished // self._length:
            start = self.position
            result = self.decode(self._frames_from(start, count))
            runs.append(Run(start, self._advance(result.crc_ok), result))
        return runs

    def _advance(self, passed: np.ndarray) -> int:
        """Moves past decoded frames, searching where they keep failing. Returns how many stand."""
        start, length = self.position, self._length
        if passed.all():  # the usual case, in a tenth of the time
            self.position, self._failures = start + passed.size * length, 0
            self._raise_floor(self.position - length)
            return passed.size
        index = np.arange(passed.size)
        last_good = np.maximum.accumulate(np.where(passed, index, -1 - self._failures))
        failures = index - last_good
        ends = start + (index + 1) * length
        needed = self.confirmations

        def move_to(frame: int) -> None:
            self.position, self._failures = int(ends[frame]), int(failures[frame])
            if last_good[frame] >= 0:
                self._raise_floor(start + int(last_good[frame]) * length)

        if needed is not None:
            # A boundary that frames have passed at gets the benefit of one more failure.
            proven = (last_good >= 0) | (self._floor > 0)
            suspects = np.flatnonzero(failures > needed + proven)
            due = ends[suspects]
            at = int(np.searchsorted(due, self._search_due))
            while at < suspects.size:
                move_to(suspects[at])
                if self._search(needed):
                    return int(suspects[at]) + 1
                at = max(at + 1, int(np.searchsorted(due, self._search_due)))
        move_to(-1)
        return passed.size

    def _raise_floor(self, good_frame: int) -> None:
        if (floor := good_frame + self._length // 2) > self._floor:
            self._floor, self._next_shift = floor, 0

    def _search(self, needed: int) -> bool:
        """Tries other boundaries on the frames just before `position`, and moves to one that holds."""
        self._search_due = max(self._search_due, self.position - self._saved) + self._search_interval
        shifts = self._shifts.take(self._next_shift + np.arange(self._search_size), mode="wrap")
        self._next_shift = (self._next_shift + shifts.size) % self._shifts.size
        return any(self._try(some, needed) for some in (shifts[:NEAREST], shifts[NEAREST:]) if some.size)

    def _try(self, shifts: np.ndarray, needed: int) -> bool:
        self.tries += shifts.size
        length, earliest = self._length, self._earliest(self.position)
        starts = self.position - length - shifts
        starts = starts[starts - (needed - 1) * length >= earliest]
        for back in range(needed):
            result = (self.probe or self.decode)(self._frames_at(starts - back * length))
            starts, metrics = starts[result.crc_ok], result.metric[result.crc_ok]
            if starts.size == 0:
                return False
        history = np.arange(starts[metrics.argmin()], earliest - 1, -length)
        self.position = int(history[self.decode(self._frames_at(history)).crc_ok].min(initial=history[0]))
        # Never going back past this frame bounds the work, and keeps `horizon` from receding.
        self._floor, self._failures = self.position, 0
        # Only noise needs rationing, and this was none.
        self._search_due, self._next_shift = self.position - self._saved, 0
        self.moves += 1
        return True

    def _earliest(self, position: int) -> int:
        """The oldest offset that a search at `position` looks at, or goes back to."""
        wait = min(self._search_interval * self._sweep, MAX_HISTORY)
        # The longest confirmation has EVIDENCE_BITS / 2 frames.
        return max(self._floor, position - wait - (EVIDENCE_BITS // 2 + 3) * self._length)

    def _frames_from(self, start: int, count: int) -> Soft:
        """Those of a run stay until the next push."""
        return self._values[start - self._first :][: count * self._length].reshape(count, self._length)

    def _frames_at(self, starts: np.ndarray) -> Soft:
        return sliding_window_view(self._values, self._length)[starts - self._first]

    def _append(self, soft: Soft) -> None:
        held = self._end - self._first
        if held + soft.size > self._values.size:
            kept = self._values[self.horizon - self._first : held]
            self._first, held = self.horizon, kept.size
            if 2 * held + soft.size > self._values.size:
                self._values = np.empty(3 * held + soft.size, np.float32)
            self._values[:held] = kept
        self._values[held : held + soft.size] = soft
        self._end += soft.size
