# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's figures for packets. All but `packets.py new_sizes` are for version 1."""

import argparse
import time
from collections.abc import Callable

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar import Bhattacharyya, Decoder, PacketCode, PolarCode
from gnuradio.sdpolar.code import FixedCode
from gnuradio.sdpolar.code.noise import noise_deviation

rng = np.random.default_rng(1)
NOISE = rng.standard_normal(1 << 23, np.float32)
NOTHING = slice(0)


def received(code: FixedCode, count: int, ebn0_db: float) -> tuple[np.ndarray, np.ndarray]:
    """Payloads and their BPSK soft values. Eb counts payload bits alone."""
    bits = rng.integers(0, 2, (count, code.k), np.uint8)
    sent = code.encode(bits)
    start = rng.integers(NOISE.size - sent.size)
    sigma = np.float32(noise_deviation(code, ebn0_db))
    return bits, sigma * NOISE[start : start + sent.size].reshape(sent.shape) + (2 * sent.view(np.int8) - 1)


def errors(code: FixedCode, ebn0_db: float, count: int, erased: slice = NOTHING) -> tuple[int, int]:
    """Packets lost of `count` with L=8, and those among them that passed the CRC."""
    decoder, batch, lost, undetected = Decoder(code, 8), max((1 << 20) // code.coded_length, 1), 0, 0
    for done in range(0, count, batch):
        bits, soft = received(code, min(batch, count - done), ebn0_db)
        soft[:, erased] = 0
        result = decoder.decode(soft)
        wrong = (result.bits != bits).any(axis=1)
        lost += np.count_nonzero(wrong | ~result.crc_ok)
        undetected += np.count_nonzero(wrong & result.crc_ok)
    return lost, undetected


def threshold(code: FixedCode, erased: slice = NOTHING) -> float:
    """The Eb/N0 where 1 packet in 100 is lost; infinite if that is above 12 dB."""
    before = 1.0
    for ebn0_db in np.arange(0, 12, 0.2):
        rate = errors(code, ebn0_db, 40, erased)[0] / 40
        if rate < 0.2:
            rate = (errors(code, ebn0_db, 2000, erased)[0] + 0.5) / 2000
        if rate < 0.01:
            return ebn0_db - 0.2 * np.log(0.01 / rate) / np.log(before / rate)
        before = rate
    return np.inf


def speed() -> None:
    """Warm packets of random length against the paper's code, one call each, at 2.5 dB."""
    packets, paper = PacketCode(0.5), PolarCode(1024, 480, construction=Bhattacharyya(0.3))
    sizes = rng.integers(32, 1501, 300)
    stream = [received(packets.for_payload(size), 1, 2.5)[1][0] for size in sizes]
    frames = list(received(paper, 2000, 2.5)[1])
    for list_size in (4, 8):
        contenders: list[tuple[Callable, list, int]] = [
            (Decoder(paper, list_size).decode, frames, paper.k * len(frames)),
            (lambda soft, size=list_size: packets.decode(soft, size), stream, 8 * sizes.sum()),
        ]
        best, lost = [np.inf, np.inf], [0.0, 0.0]
        for _ in range(15):
            for i, (decode, inputs, bits) in enumerate(contenders):
                start = time.process_time()
                results = [decode(soft) for soft in inputs]
                best[i] = min(best[i], (time.process_time() - start) / bits * 1e9)
                lost[i] = np.mean([not result.crc_ok for result in results])
        print(
            f"  paper's code {best[0]:.1f} ns a bit ({lost[0]:.1e} lost), "
            f"packets {best[1]:.1f} ns a bit ({lost[1]:.1e} lost): ratio {best[1] / best[0]:.2f}"
        )


def new_sizes() -> None:
    """What the first packet of a size costs a receiver, and the memory for many sizes."""
    for version, options in ((1, {"list_size": 8}), (2, {"list_size": 1024, "adaptive": True})):
        packets = PacketCode(0.5, version=version)

        def seconds(size: int, packets: PacketCode = packets, options: dict = options) -> float:
            length, start = packets.coded_length_for(size), time.thread_time()
            packets.decoder_for(length, **options)
            return time.thread_time() - start

        sdpolar.set_cache_limit(0)
        sdpolar.set_cache_limit(1 << 40)
        # Nine sizes around each, of which no two share a code.
        for around in (range(4, 13), range(244, 253), range(1468, 1540, 8)):
            print(
                f"version {version}, {around[4]} bytes: {1e3 * np.median(list(map(seconds, around))):.2f} ms"
            )
        sdpolar.set_cache_limit(sdpolar.set_cache_limit(0))
        total = sum(map(seconds, range(32, 1501)))
        print(f"version {version}, 32 to 1500 bytes: {total:.2f} s and {sdpolar.cache_bytes() / 1e6:.0f} MB")


def sizes() -> None:
    """Every size from 32 to 1500 bytes at rate 1/2 and 3.0 dB."""
    code = PacketCode(0.5)
    counts = {size: 5000 if size < 128 else 500 for size in range(32, 1501)}
    lost = {size: errors(code.for_payload(size), 3.0, count)[0] for size, count in counts.items()}
    for size in sorted(lost, key=lambda size: -lost[size] / counts[size])[:5]:
        print(f"{size} bytes: {lost[size]} of {counts[size]} lost")
    long = [size for size in lost if size >= 128]
    print(f"128 bytes and more: {sum(lost[s] for s in long)} of {sum(counts[s] for s in long)} lost")


def rates() -> None:
    shown = (1, 8, 32, 64, 128, 252, 253, 1500)
    print("rate", *shown, sep="\t")
    for rate in ("1/8", "1/3", "1/2", "3/4", "9/10"):
        print(rate, *(f"{threshold(PacketCode(rate).for_payload(size)):.1f}" for size in shown), sep="\t")


def bursts() -> None:
    """A tenth or a quarter of the packet erased in one piece, at the worst of four places."""
    for size, share, interleave in np.ndindex(2, 2, 2):
        code = PacketCode(0.5, bool(interleave)).for_payload((100, 1500)[size])
        burst = code.coded_length // (10, 4)[share]
        starts = np.linspace(0, code.coded_length - burst, 4).astype(int)
        worst = max(threshold(code, slice(start, start + burst)) for start in starts)
        print(f"{code.k // 8} bytes, {burst} bits erased, interleave={bool(interleave)}: {worst:.1f} dB")


def undetected() -> None:
    """Every size with a 16-bit CRC at five rates, where about a quarter of the packets are lost."""
    counts = {}
    for rate in ("1/8", "1/3", "1/2", "3/4", "9/10"):
        for size in range(1, 32):
            code = PacketCode(rate).for_payload(size)
            ebn0_db = next(level for level in np.arange(-1, 9, 0.5) if errors(code, level, 300)[0] < 90)
            counts[rate, size] = errors(code, ebn0_db, 30000)
    lost, passed = np.sum(list(counts.values()), axis=0)
    print(f"{passed} of {lost} wrong packets passed ({passed / lost:.1e})")
    (rate, size), (lost, passed) = max(counts.items(), key=lambda item: item[1][1] / item[1][0])
    print(f"worst: {passed} of {lost} at rate {rate}, {size} bytes ({passed / lost:.1e})")


if __name__ == "__main__":
    figures = {figure.__name__: figure for figure in (speed, new_sizes, sizes, rates, bursts, undetected)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=figures)
    figures[parser.parse_args().figure]()
