# SPDX-License-Identifier: GPL-3.0-or-later
"""What keeps the simulation physical: budgets for each cycle, and storage that changes only on a tick."""

from typing import Any, Protocol

import numpy as np


class Overrun(RuntimeError):
    """A unit was asked for more than it has. That is a fault in the model, never in its input."""


class Clocked(Protocol):
    def tick(self) -> None: ...


class Clock:
    """Counts cycles, and passes each edge to the parts that it drives."""

    def __init__(self) -> None:
        self.cycle = 0
        self.parts: list[Clocked] = []

    def tick(self) -> None:
        for part in self.parts:
            part.tick()
        self.cycle += 1


class Resource:
    """Identical units, each good for one operation a cycle."""

    def __init__(self, clock: Clock, name: str, capacity: int) -> None:
        self.name = name
        self.capacity = capacity
        self.used = 0
        self.peak = 0
        clock.parts.append(self)

    def use(self, count: int) -> None:
        self.used += count
        if self.used > self.capacity:
            raise Overrun(f"{self.name}: {self.used} are needed in one cycle, and there are {self.capacity}")
        self.peak = max(self.peak, self.used)

    def tick(self) -> None:
        self.used = 0


class Register:
    """A pipeline register. What is loaded in one cycle is its `value` for the next, and then gone."""

    def __init__(self, clock: Clock, name: str) -> None:
        self.name = name
        self.value: Any = None
        self._next: Any = None
        clock.parts.append(self)

    def load(self, value: Any) -> None:
        if self._next is not None:
            raise Overrun(f"{self.name}: loaded twice in one cycle")
        self._next = value

    def tick(self) -> None:
        self.value, self._next = self._next, None


class Bank:
    """Unsigned words of a fixed width. A write shows in `words` after the next tick."""

    def __init__(self, clock: Clock, name: str, shape: tuple[int, ...], width: int) -> None:
        self.name = name
        self.width = width
        self.words = np.zeros(shape, np.int64)
        self._writes: list[tuple[Any, np.ndarray]] = []
        clock.parts.append(self)

    @property
    def bits(self) -> int:
        return self.words.size * self.width

    def write(self, address: Any, words: np.ndarray) -> None:
        if (words >> self.width).any():
            raise Overrun(f"{self.name}: a word does not fit {self.width} unsigned bits")
        self._writes.append((address, words))

    def forwarded(self) -> np.ndarray:
        """The words with this cycle's writes, for logic that is wired to the bank's input."""
        ahead = self.words.copy()
        for address, words in self._writes:
            ahead[address] = words
        return ahead

    def tick(self) -> None:
        while self._writes:
            address, words = self._writes.pop(0)
            self.words[address] = words
