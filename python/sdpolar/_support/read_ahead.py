# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a pipe on a thread of its own, so that its writer does not wait for the reader's work."""

import collections
import io
import os
import threading
from typing import Any

#: Seven seconds from an RTL-SDR at its highest rate.
MAX_BYTES = 1 << 25


class ReadAhead(io.RawIOBase):
    """A file descriptor's bytes. The thread owns a copy of it, and closes that when it ends."""

    def __init__(self, descriptor: int) -> None:
        self._pieces: collections.deque[memoryview | OSError] = collections.deque()
        self._held = 0
        self._changed = threading.Condition()
        self._descriptor = descriptor
        threading.Thread(target=self._fill, args=(os.dup(descriptor),), daemon=True).start()

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def wait(self, seconds: float | None) -> bool:
        """Whether a read would return at once, after waiting up to so long for that."""
        with self._changed:
            return self._changed.wait_for(lambda: bool(self._pieces), seconds)

    def readinto(self, buffer: Any) -> int:
        self.wait(None)
        count = 0
        with self._changed:
            while self._pieces and count < len(buffer):
                piece = self._pieces[0]
                if isinstance(piece, OSError) and not count:
                    raise piece
                if isinstance(piece, OSError) or not piece:
                    break
                taken = piece[: len(buffer) - count]
                buffer[count : count + len(taken)] = taken
                count += len(taken)
                self._pieces.popleft()
                if len(taken) < len(piece):
                    self._pieces.appendleft(piece[len(taken) :])
            self._held -= count
            self._changed.notify_all()
        return count

    def close(self) -> None:
        with self._changed:
            super().close()
            self._changed.notify_all()

    def _fill(self, descriptor: int) -> None:
        more = True
        while more:
            try:
                piece: memoryview | OSError = memoryview(os.read(descriptor, 1 << 18))
            except OSError as error:
                piece = error
            size = 0 if isinstance(piece, OSError) else len(piece)
            with self._changed:
                self._pieces.append(piece)
                self._held += size
                self._changed.notify_all()
                self._changed.wait_for(lambda: self.closed or self._held < MAX_BYTES)
                more = size > 0 and not self.closed
        os.close(descriptor)
