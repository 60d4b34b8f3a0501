# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets of mixed sizes, and the blocks that take them as PDUs."""

import time
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..code.noise import noise_deviation
from ..decoder import Decoder
from ..packet import PacketCode
from .race import Contender

SIZES = range(16, 251)
EBN0_DB = 2.0
LIST_SIZE = 8


class Mixed:
    """Distinct noisy packets of `PacketCode(0.5)`. The first have each size once, and the rest any."""

    def __init__(self, count: int) -> None:
        rng = np.random.default_rng(1)
        self.code = PacketCode(0.5)
        sizes = [*rng.permutation(SIZES), *rng.choice(SIZES, count - len(SIZES))]
        self.payloads = [rng.integers(0, 256, size, np.uint8) for size in sizes]
        self.soft = []
        for payload in self.payloads:
            packet = self.code.for_payload(payload.size)
            clean = 2.0 * packet.encode(np.unpackbits(payload)) - 1
            self.soft.append(rng.normal(clean, noise_deviation(packet, EBN0_DB)).astype(np.float32))


def pdu_of(items: np.ndarray) -> Any:
    make = pmt.init_f32vector if items.dtype == np.float32 else pmt.init_u8vector
    return pmt.cons(pmt.make_dict(), make(items.size, items.tolist()))


class Grouped(Contender):
    """The decoder alone: one call for the codewords of each size, with nothing to split or descramble."""

    def __init__(self, packets: Mixed, options: dict[str, Any]) -> None:
        super().__init__()
        by_size = defaultdict(list)
        for payload, soft in zip(packets.payloads, packets.soft, strict=True):
            by_size[payload.size].append(soft)
        codes = {size: packets.code.for_payload(size) for size in by_size}
        self._calls = [
            (Decoder(code.segment, **options), code.split_soft(np.array(by_size[size])))
            for size, code in codes.items()
        ]
        self.frames = len(packets.soft)

    def run(self) -> None:
        start = time.process_time()
        results = [decoder.decode(words) for decoder, words in self._calls]
        self.runs.append((time.process_time() - start) / self.frames)
        self.errors = sum(int(np.count_nonzero(~result.crc_ok)) for result in results)


class FullQueue(Contender):
    """The process's CPU time for a PDU, when all wait at `block` before it starts. A block stores them."""

    def __init__(self, block: Any, pdus: Sequence[Any], laps: int, ports: Sequence[str]) -> None:
        """`ports` are the block's input, and then its outputs: first that of the good packets."""
        super().__init__()
        self._block, self._pdus, self._laps, self._ports = block, pdus, laps, ports

    def run(self) -> None:
        graph, count = gr.top_block(), len(self._pdus) * self._laps
        graph.handle_sigint = False
        stores = [blocks.message_debug() for _ in self._ports[1:]]
        for port, store in zip(self._ports[1:], stores, strict=True):
            graph.msg_connect(self._block, port, store, "store")
        entrance, post = pmt.intern(self._ports[0]), self._block.post
        for message in [*self._pdus] * self._laps:
            post(entrance, message)
        start = time.process_time()
        graph.start()
        try:
            while sum(store.num_messages() for store in stores) < count:
                if hasattr(self._block, "faults") and self._block.faults():
                    raise RuntimeError(f"the block lost packets: {self._block.faults()}")
                time.sleep(0.005)
            self.runs.append((time.process_time() - start) / count)
        finally:
            graph.stop()
            graph.wait()
        for port, store in zip(self._ports[1:], stores, strict=True):
            graph.msg_disconnect(self._block, port, store, "store")
        if len(stores) > 1:
            self.frames, self.errors = len(self._pdus), stores[1].num_messages() // self._laps
