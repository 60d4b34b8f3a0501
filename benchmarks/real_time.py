# SPDX-License-Identifier: GPL-3.0-or-later
"""A block with `max_delay=0.1` behind a source that keeps a radio's pace.

`soak` sends spells of good, marginal and hopeless packets of 1 to 2000 bytes. `cost` finds the Eb/N0 that
250 bytes need at each load. The load is the share of a core that the packets would take if they all failed
every list up to 16. To leave the long lists only one core's spare time, run it under `taskset -c 0`.
"""

import argparse
import math
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr, sdpolar

CODE, MAX_DELAY, KEY = sdpolar.PacketCode(version=2), 0.1, pmt.intern("packet_len")
#: Eb/N0 in dB, by the kind of packet. The modem needs a little more than the code alone.
LEVELS = {"good": (3, 6), "marginal": (0.5, 1.3), "hopeless": (-3, 0)}
MODEM_MARGIN = 0.3
rng = np.random.default_rng(1)


class Link:
    """A pool of noisy packets for one kind of block, each sent again and again."""

    def __init__(self, name: str, sizes: Sequence[int], levels: Sequence[float]) -> None:
        self.name, self.is_modem = name, name == "modem_rx"
        self.items = [self._noisy(rng.bytes(size), level) for size, level in zip(sizes, levels, strict=True)]
        self.lengths = np.array(list(map(len, self.items)))
        if name == "pdu_decoder":
            self.vectors = [pmt.init_f32vector(len(it), it.tolist()) for it in self.items]

    def _noisy(self, payload: bytes, ebn0_db: float) -> np.ndarray:
        clean = sdpolar.BurstModem().modulate(payload) if self.is_modem else CODE.encode(payload) * 2.0 - 1
        energy = 8 * len(payload) * 10 ** ((ebn0_db + MODEM_MARGIN * self.is_modem) / 10)
        clean = clean * math.sqrt(energy / np.vdot(clean, clean).real)
        noise = rng.standard_normal(len(clean) * (1 + self.is_modem), np.float32) * np.float32(0.5**0.5)
        noise = noise.view(np.complex64) if self.is_modem else noise
        return noise + clean.astype(noise.dtype)

    def block(self, list_size: int, max_delay: float | None) -> Any:
        if self.is_modem:
            return sdpolar.modem_rx(sdpolar.BurstModem(list_size=list_size), max_delay=max_delay)
        more = {"packed": True, "on_failure": "tag"} if self.name == "decoder_fb" else {}
        return getattr(sdpolar, self.name)(CODE, list_size, adaptive=True, max_delay=max_delay, **more)


class Source(gr.sync_block):
    """Hands over each millisecond of items when it is due, and notes by how much it was kept waiting."""

    def __init__(self, link: Link, order: np.ndarray, rate: float) -> None:
        super().__init__("radio", [], [link.items[0].dtype])
        self.link, self.order, self.rate = link, order, rate
        self.ends = np.cumsum(link.lengths[order])
        self.sent = self.packet = self.calls = 0
        self.waits = np.full(int(self.ends[-1] / min(rate, 1e8) * 1e3) + 1, np.nan)

    def due(self) -> int:
        """Sleeps until more items are due, and gives where they end."""
        late = time.perf_counter() - self.began - self.sent / self.rate - 1e-3
        time.sleep(max(-late, 0))
        now = time.perf_counter() - self.began
        place = min(int(self.sent / self.rate * 1e3), len(self.waits) - 1)
        self.waits[place] = np.fmax(self.waits[place], now - self.sent / self.rate - 1e-3)
        return int(min(now * self.rate, self.ends[-1]))

    def work(self, _: Any, outputs: Sequence[np.ndarray]) -> int:
        if self.packet == len(self.order):
            return -1
        first, end = self.sent, min(self.due(), self.sent + len(outputs[0]))
        while self.sent < end:
            items = self.link.items[self.order[self.packet]]
            done = self.sent + len(items) - self.ends[self.packet]
            if done == 0 and not self.link.is_modem:
                self.add_item_tag(0, self.sent, KEY, pmt.from_long(len(items)))
            some = items[done : done + end - self.sent]
            outputs[0][self.sent - first :][: len(some)] = some
            self.sent += len(some)
            self.packet += self.sent == self.ends[self.packet]
        return self.sent - first

    def post_to(self, block: Any) -> None:
        post, port = block.to_basic_block()._post, pmt.intern("in")
        while self.packet < len(self.order):
            self.sent = self.due()
            while self.packet < len(self.order) and self.ends[self.packet] <= self.sent:
                post(port, pmt.cons(pmt.make_dict(), self.link.vectors[self.order[self.packet]]))
                self.packet += 1
        post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


class Sink(gr.sync_block):
    """Notes when each packet comes out, and whether it passed. With `dtype`, it also takes a stream."""

    def __init__(self, source: Source, dtype: Any) -> None:
        super().__init__("clock", [dtype] if dtype else [], [])
        self.source, self.count = source, 0
        self.times, self.passed = np.full(len(source.order), np.nan), np.zeros(len(source.order), bool)
        self.crc_ok, self.start_key = pmt.intern("crc_ok"), pmt.intern("start")
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def note(self, passed: Any) -> None:
        self.times[self.count], self.passed[self.count] = time.perf_counter(), pmt.is_true(passed)
        self.count += 1

    def take(self, message: Any) -> None:
        if self.source.link.is_modem:
            start = pmt.to_uint64(pmt.dict_ref(pmt.car(message), self.start_key, pmt.PMT_NIL))
            self.count = min(np.searchsorted(self.source.ends, start + 100), len(self.times) - 1)
        self.note(pmt.dict_ref(pmt.car(message), self.crc_ok, pmt.PMT_F))

    def work(self, inputs: Sequence[np.ndarray], _: Any) -> int:
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), self.crc_ok):
            self.note(tag.value)
        return len(inputs[0])


class Outcome(NamedTuple):
    delays: np.ndarray  #: NaN where a burst's header was not heard
    passed: np.ndarray
    waits: np.ndarray
    megabytes: list[float]
    cpu_seconds: float


def resident_megabytes() -> float:
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * 4096 / 1e6


def send(link: Link, order: np.ndarray, rate: float, block: Any) -> Outcome:
    """With no block, an empty one takes its place."""
    graph, source = gr.top_block(), Source(link, order, rate)
    by_pdus, by_stream = link.name == "pdu_decoder", link.name == "decoder_fb"
    if block is None:
        block = sink = Sink(source, None if by_pdus else link.items[0].dtype)
        if by_pdus:
            graph.connect(block)
    else:
        sink = Sink(source, np.uint8 if by_stream else None)
        for port in () if by_stream else ("out", "fail"):
            graph.msg_connect(block, port, sink, "in")
        if by_stream:
            graph.connect(block, sink)
    if not by_pdus:
        graph.connect(source, block)
    source.began, cpu, megabytes = time.perf_counter() + 0.2, time.process_time(), []

    def sample_memory() -> None:
        for _ in range(10):
            time.sleep(source.ends[-1] / rate / 10)
            megabytes.append(resident_megabytes())

    sampler = threading.Thread(target=sample_memory)
    sampler.start()
    graph.start()
    if by_pdus:
        source.post_to(block)
    sampler.join()
    graph.wait()
    while not sink.empty_p(pmt.intern("in")):  # a block can end with messages in its queue
        sink.take(sink.delete_head_nowait(pmt.intern("in")))
    delays = sink.times - source.began - source.ends / rate
    return Outcome(
        delays, sink.passed, source.waits[~np.isnan(source.waits)], megabytes, time.process_time() - cpu
    )


def unhurried(link: Link, list_size: int) -> Outcome:
    """Each packet of the pool once, with no deadline, as fast as the block takes them."""
    return send(link, np.arange(len(link.items)), 1e12, link.block(list_size, None))


def full_load(name: str, sizes: Sequence[int]) -> float:
    """The items a second at which packets that fail every list up to 16 would take a whole core."""
    link = Link(name, sizes, [LEVELS["marginal"][0] - 0.2] * len(sizes))
    return link.lengths.sum() / min(unhurried(link, 16).cpu_seconds for _ in range(2))


def soak(name: str, seconds: float) -> None:
    each = 600
    sizes = rng.integers(1, 2001, 3 * each)
    rate = 0.5 * full_load(name, sizes)
    link = Link(name, sizes, np.concatenate([rng.uniform(*it, each) for it in LEVELS.values()]))
    short = unhurried(link, 16).passed
    # Each spell of about two seconds has its own mix, which is often nearly all of one kind.
    spell = int(2 * rate / link.lengths.mean())
    kinds = [rng.choice(3, spell, p=rng.dirichlet([0.3] * 3)) for _ in range(math.ceil(seconds / 2))]
    order = each * np.concatenate(kinds) + rng.integers(0, each, spell * len(kinds))

    empty = send(link, order[: len(order) // 10], rate, None)
    ours = send(link, order, rate, block := link.block(1024, MAX_DELAY))
    delays = ours.delays[~np.isnan(ours.delays)]
    print(f"{name}: {len(order)} packets at {rate / 1e6:.1f} M items/s, of which {len(delays)} came out")
    print(
        "delay, ms: median {:.1f}, 99.9th percentile {:.1f}, worst {:.1f}".format(
            *1e3 * np.percentile(delays, [50, 99.9, 100])
        )
    )
    for label, waits in (("this", ours.waits), ("an empty", empty.waits)):
        print(
            "the source's wait for {} block, ms: 99.9th percentile {:.1f}, worst {:.1f}".format(
                label, *1e3 * np.percentile(waits, [99.9, 100])
            )
        )
    print("memory at each tenth, MB:", *(f"{it:.0f}" for it in ours.megabytes))
    print(f"L=16 delivers {short[order].sum()}, of which {(short[order] & ~ours.passed).sum()} were lost")
    saved = (ours.passed & ~short[order]).sum()
    print(f"longer lists saved {saved}, and {block.cut_short_count()} were cut short")


def cost(name: str, _: float) -> None:
    count, levels = 4000, np.arange(0.7, 1.8, 0.2)
    full = full_load(name, [250] * count)
    losses: dict[str, list[float]] = {}
    for level in levels:
        link = Link(name, [250] * count, [level] * count)
        runs = {"no deadline": unhurried(link, 1024)}
        for load in (0.1, 0.25, 0.5, 0.75):
            runs[f"load {load}"] = send(link, np.arange(count), load * full, link.block(1024, MAX_DELAY))
        for label, outcome in (runs | {"L=16 alone": unhurried(link, 16)}).items():
            losses.setdefault(label, []).append(max(1 - outcome.passed.mean(), 0.1 / count))
    print(f"{name}: the Eb/N0 for one loss in 10, and in 100")
    for label, lost in losses.items():
        needs = np.interp(
            -np.log([0.1, 0.01]), -np.log(lost), levels + MODEM_MARGIN * link.is_modem, np.nan, np.nan
        )
        print("| {} | {:.2f} | {:.2f} |".format(label, *needs))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=("soak", "cost"))
    parser.add_argument("block", choices=("decoder_fb", "pdu_decoder", "modem_rx"))
    parser.add_argument("--seconds", type=float, default=600, help="of a soak")
    args = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.err)  # failing packets are the point
    {"soak": soak, "cost": cost}[args.figure](args.block, args.seconds)
