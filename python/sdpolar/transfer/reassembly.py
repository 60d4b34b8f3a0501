# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a file together from the packets that arrive, in any order, and says which are missing."""

import functools
import heapq
import os
from collections.abc import Iterator
from typing import IO

from .numbering import Checksum, Part, packet_count

#: Zeros stand for lost packets up to this many bytes, plus `_ZEROS_EACH` for each byte that was heard.
#: So a false number cannot fill a disk.
_ZEROS = 16 << 20
_ZEROS_EACH = 10


class Transfer:
    """The packets of one file. Their bytes wait in `spool`, which transfers may share."""

    def __init__(self, version: int, id: bytes, packet_size: int, spool: IO[bytes]) -> None:
        self.version = version
        self.id = id
        self.packet_size = packet_size
        self.length: int | None = None
        self._spool = spool
        self._places: dict[int, int] = {}
        #: A heap of the numbers that were heard and not yet taken.
        self._waiting: list[int] = []
        self._highest = 0
        #: Whether the sender read a pipe, and so sends nothing twice and has a random id.
        self._piped = False
        self._seal = b""
        #: Whether a packet came twice with different bytes, while others were still missing.
        self._disputed = False
        self._next = self._zeros = 0
        self._left_out: set[int] = set()

    @property
    def heard(self) -> int:
        return len(self._places)

    @property
    def count(self) -> int | None:
        """How many packets the file has, if that is known."""
        return None if self.length is None else packet_count(self.length, self.packet_size)

    @property
    def complete(self) -> bool:
        return self.heard == self.count

    @property
    def whole(self) -> bool:
        """Whether every packet arrived, and together they are the file that was sent."""
        return self.complete and not self._doubt

    @property
    def over(self) -> bool:
        """Whether there is nothing more to wait for."""
        return self.complete or (self._piped and self.length is not None)

    def fits(self, part: Part) -> bool:
        """Whether a packet with this transfer's id and packet size agrees with the earlier ones."""
        if self.length is None:
            return part.length is None or part.length >= (self._highest + 1) * self.packet_size * self._piped
        if part.length is None:
            return (part.number + 1) * self.packet_size <= self.length
        return part.length == self.length

    def add(self, part: Part) -> None:
        if part.length is None:
            self._piped = True
        else:
            self.length = part.length
        self._seal = self._seal or part.seal
        if part.number in self._places:
            self._disputed |= not self.complete and part.data != self._read(part.number)
        elif (part.data or not part.number) and part.number >= self._next:
            place = self._spool.seek(0, os.SEEK_END)
            self._spool.write(part.data)
            self._places[part.number] = place
            heapq.heappush(self._waiting, part.number)
            self._highest = max(self._highest, part.number)

    def take(self, final: bool) -> Iterator[bytes]:
        """The next bytes of the file. Until `final`, they stop at a gap that a repeat may yet fill."""
        end = self._highest + 1 if self.count is None else self.count
        while self._next < end:
            if self._waiting[:1] == [self._next]:
                data = self._read(heapq.heappop(self._waiting))
                self._next += 1
                yield data
            elif final or self._piped:
                yield from self._fill(self._waiting[0] if self._waiting else end)
            else:
                return

    def faults(self) -> Iterator[str]:
        """What is wrong with the file, once all of it has been taken."""
        first = 0
        for stop in [*sorted(self._places), self.count or 0]:
            if first < stop:
                which = f"packet {first} was" if first == stop - 1 else f"packets {first} to {stop - 1} were"
                fate = "left out, being too many to fill with zeros" if first in self._left_out else "zeros"
                yield f"{which} lost: bytes {self._offset(first)} to {self._offset(stop) - 1} are {fate}"
            first = stop + 1
        if self.length is None:
            yield f"the end was not heard: whatever followed packet {self._highest} was lost"
        elif self.complete and self._doubt:
            yield f"every packet arrived, but {self._doubt}: one of them was false, or from another file"

    @functools.cached_property
    def _doubt(self) -> str | None:
        """Why a complete transfer may not be the file that was sent."""
        checksum = Checksum(self.version)
        for number in range(self.heard):
            checksum.add(self._read(number))
        if checksum.seal != self._seal or not (self._piped or checksum.id == self.id):
            return "the file's checksum is wrong"
        # A seal settles a dispute. A CRC does not, since a mixture of two files can have theirs.
        return "some came twice with different bytes" if self._disputed and not self._seal else None

    def _read(self, number: int) -> bytes:
        self._spool.seek(self._places[number])
        return self._spool.read(self._offset(number + 1) - self._offset(number))

    def _offset(self, number: int) -> int:
        return (
            number * self.packet_size if self.length is None else min(number * self.packet_size, self.length)
        )

    def _fill(self, stop: int) -> Iterator[bytes]:
        size = self._offset(stop) - self._offset(self._next)
        if self._zeros + size > _ZEROS + _ZEROS_EACH * self.heard * self.packet_size:
            self._left_out.add(self._next)
            size = 0
        self._zeros += size
        self._next = stop
        return (bytes(min(left, 1 << 20)) for left in range(size, 0, -(1 << 20)))
