# SPDX-License-Identifier: GPL-3.0-or-later
"""What keeps a Python block alive: it never raises while it runs, and is never freed too soon."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

import pmt
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ... import _glue

#: Seconds between two log lines about one kind of fault.
LOG_INTERVAL = 5.0


class Block(gr.basic_block):
    """A block with counted faults and a rate-limited log.

    `inputs` and `outputs` are the item types of the ports; those past `required` may stay unconnected.
    """

    _orphans: ClassVar[set["Block"]] = set()

    def __init__(
        self, name: str, inputs: Sequence[Any] = (), outputs: Sequence[Any] = (), required: int = 0
    ) -> None:
        super().__init__(name, *(py_io_signature(required, len(types), types) for types in (inputs, outputs)))
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._faults: Counter[str] = Counter()
        self._logged: dict[str, tuple[float, int]] = {}
        self._said: set[str] = set()
        for orphan in list(self._orphans):
            if not _glue.in_flowgraph(orphan.gateway):
                self._orphans.discard(orphan)

    def __del__(self, in_flowgraph: Any = _glue.in_flowgraph) -> None:
        # A flowgraph owns only the C++ half of a Python block, and would call into freed memory.
        if "gateway" in vars(self) and in_flowgraph(self.gateway):
            self._orphans.add(self)

    def fault_count(self) -> int:
        """How many bad length tags, malformed messages and other faults there have been."""
        return sum(self.faults().values())

    def faults(self) -> dict[str, int]:
        """The faults so far, by kind."""
        return dict(self._faults)

    def note_fault(self, kind: str, message: str, count: int = 1) -> None:
        """Counts a fault, and logs it unless its kind was logged a moment ago."""
        self._faults[kind] += count
        now = time.monotonic()
        last, reported = self._logged.get(kind, (now - LOG_INTERVAL, 0))
        if now - last >= LOG_INTERVAL:
            others = self._faults[kind] - reported - 1
            self._logged[kind] = now, self._faults[kind]
            self.logger.warn(message + f" ({others} more like it)" * (others > 0))

    def warn_once(self, topic: str, message: str) -> None:
        """Logs a message the first time that its topic comes up."""
        if topic not in self._said:
            self._said.add(topic)
            self.logger.warn(message)

    @contextmanager
    def surviving(self) -> Iterator[None]:
        """Logs an exception, which would otherwise end the block's thread and hang its flowgraph."""
        try:
            yield
        except Exception as error:
            self.note_fault("internal", f"data was lost to an unexpected error: {error!r}")

    def listen(self, port: Any, handler: Callable[[Any], None]) -> None:
        """Makes the block's input message port, whose `handler` must be a method of the block."""
        self._port, self._handler = port, handler
        self.message_port_register_in(port)
        self.set_msg_handler(port, handler)
        self.set_msg_handler(pmt.intern("system"), self.handle_system)

    def handle_system(self, message: Any) -> None:
        # The scheduler can see that the sender has ended before it sees the sender's last messages.
        self.drain()
        with self.surviving():
            self.system_handler(message)

    def drain(self) -> None:
        """Handles the messages that are waiting."""
        for _ in range(self.nmsgs(self._port)):
            self._handler(self.delete_head_nowait(self._port))

    def has_subscribers(self, port: Any) -> bool:
        """Whether anything is connected to an output message port."""
        return pmt.is_pair(self.message_subscribers(port))
