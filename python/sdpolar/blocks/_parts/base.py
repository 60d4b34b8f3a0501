# SPDX-License-Identifier: GPL-3.0-or-later
"""What keeps a Python block alive: it never raises while it runs, and is never freed too soon."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ... import _glue
from .ending import end_flowgraphs_in_time

#: The blocks that a flowgraph may hold, each with the thread that connected it. A flowgraph owns only the
#: C++ half of a Python block, and would call into freed memory.
_connected: dict["Block", threading.Thread] = {}


class Block(gr.basic_block):
    """A block with counted faults and a rate-limited log.

    `inputs` and `outputs` are the item types of the ports. `required` has how many of each need a wire.
    """

    def __init__(
        self,
        name: str,
        inputs: Sequence[Any] = (),
        outputs: Sequence[Any] = (),
        required: tuple[int, int] = (0, 0),
    ) -> None:
        sides = zip(required, (inputs, outputs), strict=True)
        super().__init__(name, *(py_io_signature(least, len(types), types) for least, types in sides))
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.fault_log = _glue.FaultLog(self.logger)
        _release_unconnected()

    def to_basic_block(self) -> Any:
        """GNU Radio calls this for every connection."""
        _connected[self] = threading.current_thread()
        return super().to_basic_block()

    def start(self) -> bool:
        end_flowgraphs_in_time()
        _glue.keep_thread_state(True)
        return True

    def stop(self) -> bool:
        _glue.keep_thread_state(False)
        return True

    def fault_count(self) -> int:
        """How many bad length tags, malformed messages and other faults there have been."""
        return sum(self.faults().values())

    def faults(self) -> dict[str, int]:
        """The faults so far, by kind."""
        return self.fault_log.counts()

    def note_fault(self, kind: str, message: str, count: int = 1) -> None:
        """Counts a fault, and logs it unless its kind was logged a moment ago."""
        self.fault_log.note(kind, message, count)

    def warn_once(self, topic: str, message: str) -> None:
        """Logs a message the first time that its topic comes up."""
        self.fault_log.warn_once(topic, message)

    @contextmanager
    def surviving(self) -> Iterator[None]:
        """Logs an exception, which would otherwise end the block's thread and hang its flowgraph."""
        try:
            yield
        except Exception as error:
            self.note_fault("internal", f"data was lost to an unexpected error: {error!r}")


def _release_unconnected() -> None:
    for block, thread in _connected.copy().items():
        # Another thread may be in the middle of a connection.
        settled = thread is threading.current_thread() or not thread.is_alive()
        if settled and not _glue.in_flowgraph(block.gateway):
            _connected.pop(block, None)
