# SPDX-License-Identifier: GPL-3.0-or-later
"""The tuned codes in docs/error-rates.md: `near_limit.py JOB`."""

import argparse
import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar import Decoder, PacketCode, PolarCode, TunedCode
from gnuradio.sdpolar.code import FixedCode
from gnuradio.sdpolar.sim.channel import Channel
from gnuradio.sdpolar.sim.limit import normal_approximation
from gnuradio.sdpolar.sim.link import Link
from scipy.optimize import brentq

LONG: dict[str, Any] = {"list_size": 1024, "adaptive": True}
CODE_TARGETS = {128: 2.60, 256: 2.15, 512: 1.75, 1024: 1.52, 2048: 1.30}
PACKET_TARGETS = {8: 3.15, 16: 2.40, 32: 2.05, 64: 1.65, 128: 1.40, 250: 1.20, 1500: 1.00}
#: A size, its multiple of `--errors` (a short code's curve is flatter), and then for each decoder an Eb/N0
#: just under what each version needs.
VERSION_STARTS = (
    (32, 10, (2.1, 2.2), (1.85, 1.9), (1.35, 1.55)),
    (250, 3, (1.35, 1.3), (1.2, 1.1), (1.0, 0.9)),
    (1500, 1, (1.55, 1.1), (1.4, 0.95), (1.15, 0.8)),
)
BPSK = Channel("awgn", "bpsk")


def limit_db(k: int, length: int) -> float:
    """The Eb/N0 at which the best code of this size would lose 1 frame in 1000."""
    esn0_db = brentq(lambda level: float(normal_approximation(k, length, BPSK, level)) - 1e-3, -15, 12)
    return esn0_db - 10 * math.log10(k / length)


def fer_at(code: FixedCode, options: dict[str, Any], ebn0_db: float, errors: int, **link: Any) -> Any:
    run = sdpolar.simulate(code, options, ebn0=[ebn0_db], errors=errors, **{"workers": 1, **link})
    return run.points[0]


def threshold(
    code: FixedCode, options: dict[str, Any], start_db: float, errors: int, fer: float = 1e-3, **link: Any
) -> float:
    """Where the FER is `fer`, between two points of `errors` each. `start_db` must be below it."""
    step = 1.6 / math.sqrt(min(code.k, 1000)) * (2 if link else 1)
    before = fer_at(code, options, start_db, errors, **link).fer
    assert before > fer, f"{code!r} already meets it at {start_db} dB"
    while (after := fer_at(code, options, start_db + step, errors, **link).fer) > fer:
        start_db, before = start_db + step, after
    return start_db + step * math.log(before / fer) / math.log(before / after)


def race(decoders: Sequence[Decoder], ebn0_db: float, errors: int) -> tuple[int, np.ndarray, np.ndarray]:
    """Takes turns until the first has lost enough: frames, and each one's FER and mean µs."""
    links = [Link(decoder.code, [decoder], BPSK, False) for decoder in decoders]
    frames, lost, seconds = np.zeros(len(links), int), np.zeros(len(links)), np.zeros(len(links))
    while lost[0] < errors:
        for i, link in enumerate(links):
            level = ebn0_db + 10 * math.log10(link.code.rate)
            wall, cpu = time.perf_counter(), time.thread_time()
            tally = link.run(level, 1, frames[i] // link.batch_frames, link.batch_frames)[0, 0]
            # Other programs' turns on the core do not count.
            share = (time.thread_time() - cpu) / (time.perf_counter() - wall)
            frames[i] += link.batch_frames
            lost[i] += tally["frame_errors"]
            seconds[i] += share * tally["nanoseconds"] * 1e-9
    return frames[0], lost / frames, 1e6 * seconds / frames


def noise_us(decoder: Decoder) -> float:
    """Noise climbs every rung, so no frame takes longer."""
    noise = np.random.default_rng(1).standard_normal((9, decoder.code.coded_length), np.float32)
    times = []
    for frame in noise:
        start = time.thread_time()
        decoder.decode(frame)
        times.append(time.thread_time() - start)
    return 1e6 * float(np.median(times))


def targets(errors: int) -> None:
    cases: list[tuple[str, FixedCode, FixedCode, float]] = [
        (f"({n}, {n // 2})", TunedCode(n, n // 2), PolarCode(n, n // 2), db) for n, db in CODE_TARGETS.items()
    ]
    for size, db in PACKET_TARGETS.items():
        new, old = (PacketCode(version=version).for_payload(size) for version in (2, 1))
        cases.append((f"{size} bytes", new, old, db))
    print("| code | limit | Eb/N0 | FER | mean µs | worst µs | plain FER | plain µs | ratio |")
    for name, new, old, db in cases:
        decoder = Decoder(new, **LONG)
        _, fer, us = race([decoder, Decoder(old, 8)], db, errors if new.k > 2000 else 3 * errors)
        print(
            f"| {name} | {limit_db(new.k, new.coded_length):.2f} | {db:.2f} | {fer[0]:.1e} | {us[0]:.1f} "
            f"| {noise_us(decoder):.0f} | {fer[1]:.1e} | {us[1]:.1f} | {us[0] / us[1]:.1f} |",
            flush=True,
        )


def versions(errors: int) -> None:
    """Both versions of the packets with the same decoders, where 1 packet in 100 is lost."""
    decoders = {"L=8": {"list_size": 8}, "L=32": {"list_size": 32}, "adaptive up to L=1024": LONG}
    print("| payload | decoder | version 1 | version 2 | version 2's gain |")
    for size, multiple, *starts in VERSION_STARTS:
        codes = [PacketCode(version=version).for_payload(size) for version in (1, 2)]
        for (name, options), pair in zip(decoders.items(), starts, strict=True):
            old, new = (
                threshold(code, options, start, multiple * errors, 1e-2)
                for code, start in zip(codes, pair, strict=True)
            )
            print(f"| {size} bytes | {name} | {old:.2f} | {new:.2f} | {old - new:.2f} |", flush=True)


def sizes(errors: int) -> None:
    """A seeded sample, and the lengths just past each power of two."""
    rng = np.random.default_rng(1)
    chosen = [
        (n + past, round(rate * (n + past)))
        for n, past in ((128, 1), (256, 2), (512, 1), (1024, 3), (2048, 1))
        for rate in (0.25, 0.42, 0.5, 0.75)
    ]
    chosen += [(round(k / rng.uniform(0.25, 0.75)), k) for k in map(round, 2 ** rng.uniform(6, 10, 14))]
    for length, k in [*chosen, (86, 64), (4096, 1024), (1366, 1024)]:
        if 64 <= k <= 1024:
            limit = limit_db(k, length)
            gap = threshold(TunedCode(length, k), LONG, limit - 0.1, errors) - limit
            print(f"({length}, {k}): {gap:.2f} dB from the limit", flush=True)


def floor(errors: int) -> None:
    for code, points in (
        (TunedCode(128, 64), (2.6, 3.0, 3.4, 3.7)),
        (PacketCode(version=2).for_payload(32), (2.05, 2.3, 2.55)),
    ):
        for db in points:
            point = fer_at(code, LONG, db, errors, max_frames=10**8)
            print(f"{code!r} at {db} dB: {point.frame_errors} of {point.frames}, {point.fer:.1e}", flush=True)


def channels(errors: int) -> None:
    """Packets of 64 bytes."""
    new, old = (PacketCode(version=version).for_payload(64) for version in (2, 1))
    for channel, modulation, start in (
        ("rayleigh", "bpsk", 3),
        ("awgn", "16qam", 3.4),
        ("rayleigh", "16qam", 5.4),
    ):
        link = {"channel": channel, "modulation": modulation}
        columns = ((old, {"list_size": 8}), (old, LONG), (new, LONG))
        cells = [f"{threshold(*it, start, errors, **link):.2f}" for it in columns]
        print(f"| {channel} | {modulation} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (targets, versions, sizes, floor, channels)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("--errors", type=int, default=100, help="for each point, at least")
    args = parser.parse_args()
    jobs[args.job](args.errors)
