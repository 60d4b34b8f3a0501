# SPDX-License-Identifier: GPL-3.0-or-later
"""A cache for results that differ much in size."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

Made = TypeVar("Made")


class SizedCache(Generic[Made]):
    """Like a typed `lru_cache` of `make`, but `capacity` limits the sum of the results' sizes."""

    def __init__(self, make: Callable[..., Made], size_of: Callable[[Made], int], capacity: int) -> None:
        self._make, self._size_of, self._capacity = make, size_of, capacity
        self._kept: OrderedDict[Hashable, tuple[Made, int]] = OrderedDict()
        self._total = 0
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any, **options: Any) -> Made:
        key = (arguments, *options.items(), *map(type, options.values()))
        with self._lock:
            if key not in self._kept:
                made = self._make(*arguments, **options)
                size = self._size_of(made)
                while self._kept and self._total + size > self._capacity:
                    self._total -= self._kept.popitem(last=False)[1][1]
                self._kept[key] = made, size
                self._total += size
            self._kept.move_to_end(key)
            return self._kept[key][0]
