# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs damaged tagged frames through decoder_fb and the sidecar for a long time.

It checks every output bit and every counter, samples the memory in use, and measures each frame's delay
from the decoder's input to its output. The status is 1 if a frame is unaccounted for, or memory grows.
"""

import argparse
import resource
import sys
import time
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, sdpolar
from gnuradio.sdpolar.cli import options
from gnuradio.sdpolar.code import FixedCode
from gnuradio.sdpolar.code.noise import noise_deviation

ROUND = 2000
#: One frame in this many is damaged.
DAMAGE_INTERVAL = 50
MAX_GROWTH_MB = 4
DELAY_BINS = np.geomspace(1e-6, 100, 1601)

Arrays = Sequence[np.ndarray]


class Script:
    """One round of the stream, and what must become of it."""

    def __init__(self, decoder: sdpolar.Decoder, ebn0: float) -> None:
        code, random = decoder.code, np.random.default_rng(1)
        size = code.coded_length
        coded = code.encode(random.integers(0, 2, (ROUND, code.k), np.uint8))
        soft = random.normal(2.0 * coded - 1, noise_deviation(code, ebn0)).astype(np.float32)
        bad_lengths = [
            ("missing", None),
            ("not_positive", 0),
            ("not_positive", -size),
            ("too_long", 1 << 40),
            ("not_integer", 0.5),
            ("wrong_size", size + 8),
            ("cut_short", 3 * size),
        ]
        bad_values = [0, np.nan, np.inf]
        lengths: list[float | None] = [size] * ROUND
        whole = np.ones(ROUND, bool)
        self.faults: Counter[str] = Counter()
        for turn, frame in enumerate(range(DAMAGE_INTERVAL // 2, ROUND, DAMAGE_INTERVAL)):
            choice = turn % (len(bad_lengths) + len(bad_values))
            if choice < len(bad_lengths):
                kind, lengths[frame] = bad_lengths[choice]
                self.faults[kind] += 1
                whole[frame] = False
            else:
                soft[frame] = bad_values[choice - len(bad_lengths)]
        result = decoder.decode(soft[whole])
        self.decoded, self.failed = len(result.bits), np.count_nonzero(~result.crc_ok)
        self.payload = result.bits[result.crc_ok].ravel()
        key = pmt.intern("packet_len")
        tags = [
            gr.tag_utils.python_to_tag((frame * size, key, pmt.to_pmt(length), pmt.PMT_F))
            for frame, length in enumerate(lengths)
            if length is not None
        ]
        self.source = blocks.vector_source_f(soft.ravel().tolist(), True, 1, tags)


class Gate(gr.sync_block):
    """Passes `total` items, at most `step` at a time with `pause` seconds between, and notes when."""

    def __init__(self, total: int, step: int, pause: float) -> None:
        super().__init__("gate", [np.float32], [np.float32])
        self.total, self.step, self.pause = total, step, pause
        self.passed: deque[tuple[int, float]] = deque()

    def work(self, inputs: Arrays, outputs: Arrays) -> int:
        done = self.nitems_written(0)
        count = min(len(outputs[0]), self.step, self.total - done)
        if self.pause:
            time.sleep(self.pause)
        outputs[0][:count] = inputs[0][:count]
        self.passed.append((done + count, time.perf_counter()))
        return count or -1


class Delays(gr.sync_block):
    """Counts status records by the time since their frame's last value passed the gate."""

    def __init__(self, gate: Gate) -> None:
        super().__init__("delays", [(np.uint8, sdpolar.FRAME_STATUS.itemsize)], [])
        self.gate, self.counts = gate, np.zeros(DELAY_BINS.size, np.int64)

    def work(self, inputs: Arrays, _: Arrays) -> int:
        now, records = time.perf_counter(), inputs[0].ravel().view(sdpolar.FRAME_STATUS)
        ends, passed = records["offset"] + records["coded_length"], self.gate.passed
        totals, times = np.array(passed.copy()).T
        bins = np.searchsorted(DELAY_BINS[:-1], now - times[np.searchsorted(totals, ends)])
        self.counts += np.bincount(bins, minlength=DELAY_BINS.size)
        while passed[0][0] < ends[-1]:
            passed.popleft()
        return records.size

    def milliseconds(self, share: float) -> float:
        return 1e3 * DELAY_BINS[np.searchsorted(self.counts.cumsum(), share * self.counts.sum())]


class Check(gr.sync_block):
    """Counts the items that arrive, and those that differ from `expected`, which repeats."""

    def __init__(self, expected: np.ndarray) -> None:
        super().__init__("check", [np.uint8], [])
        self.expected, self.count, self.wrong = expected, 0, 0
        self.stopped = False

    def stop(self) -> bool:
        self.stopped = True
        return True

    def work(self, inputs: Arrays, _: Arrays) -> int:
        due = self.expected[self.count % self.expected.size :][: len(inputs[0])]
        self.wrong += np.count_nonzero(inputs[0][: due.size] != due)
        self.count += due.size
        return due.size


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def soak(code: FixedCode, args: argparse.Namespace) -> bool:
    settings = options.decoder_options(args)
    script, rounds = Script(sdpolar.Decoder(code, **settings), args.ebn0), -(-int(args.frames) // ROUND)
    step = code.coded_length if args.pause else 1 << 30
    gate, check = Gate(rounds * ROUND * code.coded_length, step, args.pause), Check(script.payload)
    decoder, sidecar = sdpolar.decoder_fb(code, **settings), sdpolar.latency_sidecar(bit_rate=1e8)
    decoder.logger.set_level("error")
    delays, graph = Delays(gate), gr.top_block()
    graph.connect(script.source, gate, decoder, check)
    graph.connect((decoder, 1), sidecar)
    graph.connect((decoder, 1), delays)
    start, memory = time.perf_counter(), []
    graph.start()
    for tenth in range(1, 11):
        while decoder.frame_count() < rounds * script.decoded * tenth // 10 and not check.stopped:
            time.sleep(0.02)
        memory.append(resident_mb())
    graph.wait()
    seconds = time.perf_counter() - start

    summary = sidecar.summary()
    counts = {
        "frames decoded": (decoder.frame_count(), rounds * script.decoded),
        "frames failed": (decoder.failure_count(), rounds * script.failed),
        **{
            f"skipped, {kind}": (decoder.faults().get(kind, 0), rounds * n)
            for kind, n in script.faults.items()
        },
        "decoded or skipped": (decoder.frame_count() + decoder.fault_count(), rounds * ROUND),
        "frames at the sidecar": (summary["frames"], rounds * script.decoded),
        "bits delivered": (check.count, rounds * script.payload.size),
        "bits wrong": (check.wrong, 0),
    }
    print(f"{code!r} at {args.ebn0} dB, FER {decoder.frame_error_rate():.2g} with the injected failures")
    median, worst = delays.milliseconds(0.5), delays.milliseconds(0.999)
    print(f"delay: median {median:.2f} ms, 99.9th percentile {worst:.2f} ms")
    return verdict(f"{rounds * ROUND:,} frames in {seconds:.1f} s", counts, memory)


def verdict(title: str, counts: Mapping[str, tuple[float, float]], memory: list[float]) -> bool:
    """Prints each count beside what it should be. All must agree, and the memory must be flat."""
    print(f"{title}\n{'':24}{'counted':>16}{'expected':>16}")
    for name, (counted, expected) in counts.items():
        print(f"{name:24}{counted:16,}{expected:16,}")
    print("resident MB after each tenth:", " ".join(f"{mb:.1f}" for mb in memory))
    # A buffer's pages become resident as it fills, so the first tenth does not count.
    flat = max(memory[1:]) - memory[1] <= MAX_GROWTH_MB
    passed = flat and all(counted == expected for counted, expected in counts.values())
    print("passed" if passed else "FAILED")
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=float, default=1e6, help="how many (default: a million)")
    parser.add_argument("--ebn0", type=float, default=2.0, help="in dB (default: 2)")
    parser.add_argument("--pause", type=float, default=0, help="seconds between frames (default: none)")
    options.add_polar_arguments(parser)
    options.add_decoder_arguments(parser)
    args = parser.parse_args()
    return 0 if soak(options.polar_code_from(args), args) else 1


if __name__ == "__main__":
    sys.exit(main())
