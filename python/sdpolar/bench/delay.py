# SPDX-License-Identifier: GPL-3.0-or-later
"""The delay of one packet through a block that has nothing else to do.

Python blocks at both ends read the clock, so every figure includes their share of the scheduler.
"""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .flowgraph import KEY
from .mixed import SIZES, pdu_of
from .race import Contender

PAUSE = 0.001
RUN_PACKETS = 200
IN, OUT = pmt.intern("in"), pmt.intern("out")

Arrays = Sequence[np.ndarray]


class EmptyStreamBlock(gr.sync_block):
    """Passes its input on."""

    def __init__(self, dtype: Any) -> None:
        super().__init__("empty", [dtype], [dtype])

    def work(self, inputs: Arrays, outputs: Arrays) -> int:
        outputs[0][:] = inputs[0]
        return len(inputs[0])


class EmptyPduBlock(gr.basic_block):
    """Passes its messages on."""

    def __init__(self) -> None:
        super().__init__("empty", [], [])
        self.message_port_register_in(IN)
        self.message_port_register_out(OUT)
        self.set_msg_handler(IN, self.handle)

    def handle(self, message: Any) -> None:
        self.message_port_pub(OUT, message)


class _Source(gr.sync_block):
    """Sends a tagged packet a moment after the last has arrived."""

    def __init__(self, packets: Arrays, sent: list[float], arrived: list[float]) -> None:
        super().__init__("source", [], [packets[0].dtype])
        self._packets, self._sent, self._arrived = packets, sent, arrived
        self.set_min_noutput_items(max(map(len, packets)))

    def work(self, _: Arrays, outputs: Arrays) -> int:
        if len(self._sent) == len(self._packets):
            return -1
        _await(self._arrived, len(self._sent))
        packet = self._packets[len(self._sent)]
        outputs[0][: packet.size] = packet
        self.add_item_tag(0, self.nitems_written(0), KEY, pmt.from_long(packet.size))
        self._sent.append(time.perf_counter())
        return packet.size


class _Sink(gr.sync_block):
    """Notes when each packet or message arrives."""

    def __init__(self, dtypes: list[Any], arrived: list[float]) -> None:
        super().__init__("sink", dtypes, [])
        self._arrived = arrived
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.handle)

    def handle(self, _: Any) -> None:
        self._arrived.append(time.perf_counter())

    def work(self, inputs: Arrays, _: Arrays) -> int:
        now = time.perf_counter()
        self._arrived += [now] * len(self.get_tags_in_window(0, 0, len(inputs[0]), KEY))
        return len(inputs[0])


def _await(arrived: list[float], count: int) -> None:
    """Pauses, and goes on pausing for a second at most until so many packets have arrived."""
    for _ in range(round(1 / PAUSE)):
        time.sleep(PAUSE)
        if len(arrived) >= count:
            return


class Delay(Contender):
    """Each packet's delay is a run. The first packet of each size is not timed: its code is made then.

    Args:
        output: the item type of a stream block's output, or `None` for a block that takes PDUs.
    """

    def __init__(self, block: Any, packets: Arrays, output: Any) -> None:
        super().__init__()
        self._block, self._packets, self._output = block, packets, output
        self._next = len(SIZES)
        self._time(packets[: self._next])

    def run(self) -> None:
        count = len(self._packets)
        self.runs += self._time([self._packets[(self._next + i) % count] for i in range(RUN_PACKETS)])
        self._next += RUN_PACKETS
        if hasattr(self._block, "failure_count"):
            self.frames, self.errors = self._block.frame_count(), self._block.failure_count()

    def _time(self, packets: Arrays) -> list[float]:
        sent: list[float] = []
        arrived: list[float] = []
        graph, block = gr.top_block(), self._block
        graph.handle_sigint = False
        sink, source = _Sink([self._output] if self._output else [], arrived), _Source(packets, sent, arrived)
        if self._output:
            graph.connect(source, block, sink)
            graph.run()
        else:
            self._post(graph, sink, [pdu_of(packet) for packet in packets], sent, arrived)
        if len(arrived) != len(packets):
            raise RuntimeError(f"{len(arrived)} of {len(packets)} packets came through {block.name()}")
        return [end - start for start, end in zip(sent, arrived, strict=True)]

    def _post(
        self, graph: Any, sink: _Sink, pdus: list[Any], sent: list[float], arrived: list[float]
    ) -> None:
        block = self._block
        ports = ["out", "fail"] if hasattr(block, "failure_count") else ["out"]
        for port in ports:
            graph.msg_connect(block, port, sink, "in")
        graph.start()
        try:
            for message in pdus:
                sent.append(time.perf_counter())
                block.post(IN, message)
                _await(arrived, len(sent))
        finally:
            graph.stop()
            graph.wait()
        for port in ports:
            graph.msg_disconnect(block, port, sink, "in")
