# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem loses and saves by skipping lists. Bursts that it gave up are decoded again with them all.

The levels are spread evenly over the whole error curve. So the share of the bursts that only the second
decoding delivers, times that range, is the mean distance between the two curves. "Work left" is the mean
longest list, as a share of `list_size`, 0.5 dB before the curve begins in white noise.
"""

import argparse
import math
from collections import Counter
from collections.abc import Callable

import numpy as np
import pmt
from gnuradio import blocks, gr, sdpolar
from gnuradio.sdpolar import BurstModem, PacketCode
from gnuradio.sdpolar.bench.air import Air, Samples, noise

#: The modulation, the rate, the bytes, and the Eb/N0 at which the curve begins and ends in white noise.
MODES = (
    ("qpsk", "1/2", 32, 1.4, 3.6),
    ("qpsk", "1/2", 250, 0.55, 1.45),
    ("qpsk", "1/2", 1000, 0.6, 1.05),
    ("qpsk", "1/4", 120, 0.0, 1.4),
    ("qpsk", "9/10", 250, 3.2, 4.4),
    ("bpsk", "1/8", 60, 0.0, 1.8),
    ("bpsk", "3/4", 250, 1.7, 2.7),
    ("16qam", "1/2", 250, 3.0, 4.0),
    ("16qam", "5/6", 600, 5.8, 6.7),
)
BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4}
RNG = np.random.default_rng(0)


def swinging(burst: Samples) -> Samples:
    """The level swings by 5 dB each way, from a quarter of a cycle to six in a burst."""
    turns = np.linspace(0, 10 ** RNG.uniform(-0.6, 0.8), len(burst)) + RNG.random()
    return burst * 10 ** (np.sin(2 * np.pi * turns) / 4)


def rician(burst: Samples) -> Samples:
    """Six paths, together 8 dB under the direct one, with Doppler shifts up to 1/2000 of the symbol rate."""
    turns = np.outer(np.arange(len(burst)) / 4000, np.cos(RNG.uniform(0, np.pi, 6))) + RNG.random(6)
    return burst * (1 + 0.16 * np.exp(2j * np.pi * turns).sum(1))


def jammed(heard: Samples) -> Samples:
    """Clicks, and noise over up to three tenths of the burst."""
    count = len(heard)
    levels = (RNG.random(count) < 1e-3) * 10 ** RNG.uniform(0.3, 1.5, count)
    levels += (abs(np.arange(count) / count - RNG.random()) < RNG.uniform(0, 0.15)) * RNG.uniform(0.3, 2)
    return heard + levels * noise(count, RNG)


Damage = Callable[[Samples], Samples]
#: What happens before the noise and after it, and the dB that this adds to the curve's end.
CHANNELS: dict[str, tuple[Damage, Damage, float]] = {
    "white": (np.asarray, np.asarray, 0),
    "swinging": (swinging, np.asarray, 3),
    "rician": (rician, np.asarray, 2),
    "jammed": (np.asarray, jammed, 2),
}


def soft_values(symbols: Samples, modulation: str) -> np.ndarray:
    axes = symbols.view(np.float32).reshape(-1, 2)
    if modulation != "16qam":
        return axes[:, : 1 + (modulation == "qpsk")].ravel()
    beyond = abs(axes) - 2 / math.sqrt(10)
    return np.hstack([axes + np.copysign(np.maximum(beyond, 0), axes), beyond]).ravel()


def stored(store: blocks.message_debug) -> list[bytes]:
    """A store can stop with the last messages still in its queue."""
    messages = [store.get_message(i) for i in range(store.num_messages())]
    while not store.empty_p(pmt.intern("store")):
        messages.append(store.delete_head_nowait(pmt.intern("store")))
    return [bytes(pmt.u8vector_elements(pmt.cdr(it))) for it in messages]


def listen(modem: BurstModem, size: int, channel: str, levels: np.ndarray) -> list[tuple[bool, int, Samples]]:
    """For each burst that was heard: whether it passed, its longest list, and its symbols."""
    before, after, _ = CHANNELS[channel]
    stream = []
    for ebn0_db in levels:
        burst = before(modem.modulate(RNG.bytes(size))).astype(np.complex64)
        heard = Air().carry(burst, 2, ebn0_db + 10 * math.log10(8 * size), RNG)
        stream.append(after(heard / np.std(heard)))
    graph, receiver = gr.top_block(), sdpolar.modem_rx(modem)
    receiver.set_log_level("error")  # it would advise max_delay
    symbols, packets, status = blocks.vector_sink_c(), blocks.message_debug(), blocks.message_debug()
    graph.connect(blocks.vector_source_c(np.concatenate(stream)), receiver, symbols)
    for port, store in (("out", packets), ("fail", packets), ("status", status)):
        graph.msg_connect(receiver, port, store, "store")
    graph.run()
    records = np.frombuffer(b"".join(stored(status)), sdpolar.FRAME_STATUS_V2)
    results = {it["frame"]: (bool(it["crc_ok"]), int(it["longest_list"])) for it in records}
    # In a fade, a header can come out wrong.
    numbers = [number for number, data in enumerate(stored(packets)) if len(data) == size]
    length = PacketCode(modem.rate).coded_length_for(size) // BITS[modem.modulation]
    values = np.array(symbols.data(), np.complex64)
    bursts = [values[it.offset :][:length] for it in symbols.tags() if pmt.to_long(it.value) == length]
    return [(*results.get(number, (False, 0)), it) for number, it in zip(numbers, bursts, strict=True)]


def main(channel: str, total_bits: float) -> None:
    print("| modulation | rate | bytes | sent | passed | lost by skipping | cost, dB | work left |")
    for modulation, rate, size, low, high in MODES:
        scale = BurstModem(modulation, rate).advised_preamble_scale
        modem, code = BurstModem(modulation, rate, 2, preamble_scale=scale), PacketCode(rate, version=2)
        high += CHANNELS[channel][2]
        sent, counts = round(total_bits / code.coded_length_for(size)), Counter[str]()
        for passed, longest, symbols in listen(modem, size, channel, np.linspace(low, high, sent)):
            counts["passed"] += passed
            if not passed and longest < modem.list_size:
                again = code.decode(soft_values(symbols, modulation), modem.list_size, adaptive=True)
                counts["lost"] += bool(again.crc_ok)
        weak = listen(modem, size, channel, np.full(sent // 12, low - 0.5))
        work = np.mean([longest for _, longest, _ in weak]) / modem.list_size
        print(
            f"| {modulation} | {rate} | {size} | {sent} | {counts['passed']} | {counts['lost']} "
            f"| {counts['lost'] / sent * (high - low):.3f} | {work:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("channel", choices=CHANNELS)
    parser.add_argument("--bits", type=float, default=2e6, help="the coded bits to send in each mode")
    arguments = parser.parse_args()
    main(arguments.channel, arguments.bits)
