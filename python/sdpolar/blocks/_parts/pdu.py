# SPDX-License-Identifier: GPL-3.0-or-later
"""A block whose PDUs the extension handles."""

from ... import _glue
from .base import Block


class PduBlock(Block):
    """What waits on the port "in" at stop() or lock() is kept for the next start."""

    _inbox: _glue.Inbox

    def backlog(self) -> int:
        """How many PDUs have come in, and not yet gone out."""
        return self._inbox.backlog()

    def start(self) -> bool:
        self._inbox.start()
        return super().start()
