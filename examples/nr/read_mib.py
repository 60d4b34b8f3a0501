#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the cell id and the MIB of the 5G NR sync blocks in an IQ recording."""

import argparse
import dataclasses
import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import sync_block
from gnuradio.sdpolar.formats.sigmf_file import SigmfRecording

#: A raw format's component type, and its value for zero.
FORMATS = {"cf32": ("<f4", 0.0), "cs16": ("<i2", 0.0), "cs8": ("i1", 0.0), "cu8": ("u1", 127.5)}
SIGMF_SUFFIXES = (".sigmf", ".sigmf-meta", ".sigmf-data")
#: A cell that phones can find sends its blocks at least this often.
PERIOD = 0.02
MAX_RATE = 1e9


@dataclasses.dataclass(frozen=True)
class Recording:
    length: int
    rate: float | None
    read: Callable[[int, int], np.ndarray]  # from a first sample and a count


def open_raw(path: Path, sample_format: str) -> Recording:
    kind, zero = FORMATS[sample_format]
    size = 2 * np.dtype(kind).itemsize
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a plain file; save the recording first")

    def read(start: int, count: int) -> np.ndarray:
        parts = np.fromfile(path, kind, 2 * count, offset=start * size)
        return (parts.astype(np.float32) - np.float32(zero)).view(np.complex64)

    return Recording(path.stat().st_size // size, None, read)


def open_sigmf(path: Path) -> Recording:
    file = SigmfRecording(str(path), check_hash=False)
    if not file.is_complex:
        raise ValueError(f"{path} must hold one channel of complex samples")
    return Recording(file.length, file.rate, file.read)


def search(recording: Recording, rate: float, args: argparse.Namespace) -> Iterator[sync_block.SyncBlock]:
    """Reads one period at a time, and stops after the first with a block unless asked for all."""
    spacing = args.spacing * 1e3
    room = rate / 2 - 120 * spacing
    if not 0 <= room <= MAX_RATE / 2:
        raise ValueError(
            f"a sample rate of {rate:g} Hz will not do: it must be from {240 * spacing:g}, "
            f"the width of a sync block at {args.spacing:g} kHz, to {MAX_RATE:g}"
        )
    if not (abs(args.offset) <= room and args.search >= 0):
        raise ValueError(f"--offset must be within {room:g} Hz of the centre, and --search not negative")
    block_time = sync_block.BLOCK / sync_block.FFT / spacing
    if recording.length < int(block_time * rate):
        raise ValueError(
            f"{recording.length} samples are fewer than one sync block's {int(block_time * rate)}"
        )
    reach = room + 8 * spacing  # a block at the very edge may be off tune too
    low, high = max(args.offset - args.search, -reach), min(args.offset + args.search, reach)
    step, overlap = math.ceil(PERIOD * rate), math.ceil(1.25 * block_time * rate)
    earlier: list[sync_block.SyncBlock] = []
    for start in range(0, recording.length - int(block_time * rate) + 1, step):
        samples = recording.read(start, min(step + overlap, recording.length - start))
        peak = np.abs(samples).max()
        if not np.isfinite(peak):
            raise ValueError("the recording holds NaN or infinity; is --format right?")
        samples = samples - samples.mean()  # many receivers have a strong DC offset
        blocks = [
            dataclasses.replace(block, time=block.time + start / rate)
            for block in sync_block.find(samples / (peak or 1), rate, spacing, low, high)
        ]
        for block in blocks:
            if not any(
                b.cell_id == block.cell_id and abs(b.time - block.time) < 1 / spacing for b in earlier
            ):
                yield block
        if blocks and not args.all:
            return
        earlier = blocks


def describe(block: sync_block.SyncBlock) -> str:
    heading = (
        f"cell id {block.cell_id}, sync block {block.index} at {block.time * 1e3:.3f} ms, "
        f"{block.frequency / 1e3:+.1f} kHz, SNR {block.snr_db:.0f} dB"
    )
    fields = dataclasses.asdict(block.mib)
    return "\n".join([heading, *(f"  {name:<28} {value}" for name, value in fields.items())])


def main(argv: list[str] | None = None) -> int:
    """The status is 0 if a block decoded, 1 if none did, and 2 for bad input."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("recording", type=Path, help="a SigMF recording, or raw interleaved I and Q")
    add("--spacing", type=float, choices=(15, 30, 120, 240), required=True, help="subcarrier spacing in kHz")
    add("--sample-rate", type=float, metavar="HZ", help="needed unless SigMF metadata gives it")
    add(
        "--format",
        choices=FORMATS,
        default="cf32",
        help="of a raw file (default: cf32, as a File Sink writes)",
    )
    add("--offset", type=float, default=0.0, metavar="HZ", help="from the recording's centre to the block's")
    add(
        "--search",
        type=float,
        default=100e3,
        metavar="HZ",
        help="to each side of that; inf for the whole band",
    )
    add("--all", action="store_true", help="go on after the first 20 ms that hold a block")
    args = parser.parse_args(argv)
    found = 0
    try:
        path = args.recording
        recording = open_sigmf(path) if path.suffix in SIGMF_SUFFIXES else open_raw(path, args.format)
        rate = recording.rate if args.sample_rate is None else args.sample_rate
        if rate is None:
            raise ValueError(f"{path} does not state its sample rate; pass --sample-rate")
        for block in search(recording, rate, args):
            print(describe(block), flush=True)
            found += 1
    except (ValueError, OSError, ImportError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2
    if not found:
        print("no sync block decoded; check --spacing and --format, or try --search inf", file=sys.stderr)
    return 0 if found else 1


if __name__ == "__main__":
    sys.exit(main())
