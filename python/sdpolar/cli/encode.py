# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar encode`: a file's bytes to coded bits."""

import argparse
import sys
from collections.abc import Iterator

import numpy as np

from ..code.arrays import Bits
from ..formats.sources import PIECE_BYTES, RAW_FORMATS, bytes_left, format_by_name, open_input
from ..transfer.end_mark import Splitter
from .streams import add_stream_arguments, frame_code, open_output, progress_bar

FORMATS = ("bits", "packed", "float32", "int8", "complex64")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_arguments(parser)
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="bits: one to a byte; packed: eight; the others: -1 and +1 (default: by the name, else bits)",
    )


def run(args: argparse.Namespace) -> int:
    code = frame_code(args)
    format = args.format or format_by_name(args.output) or "bits"
    if format not in FORMATS:
        raise ValueError(f"cannot write {format}; name another file, or a --format of {', '.join(FORMATS)}")
    if args.output == "-" and sys.stdout.isatty():
        raise ValueError("coded bits are not for a terminal; use -o FILE, or a pipe")

    splitter = Splitter(code.k, args.raw)
    with (
        open_input(args.input) as source,
        open_output(args.output) as output,
        progress_bar("encoding", bytes_left(source), args) as advance,
    ):

        def coded() -> Iterator[Bits]:
            while data := source.read1(max(int(PIECE_BYTES * code.rate) // 8, 1)):
                yield code.encode(splitter.push(data)).ravel()
                advance(len(data))
            yield code.encode(splitter.finish()).ravel()

        for items in _formatted(coded(), format):
            output.write(items.data)
            output.flush()

    if args.raw and splitter.padding:
        print(f"sdpolar encode: {splitter.padding} zero bits fill the last frame", file=sys.stderr)
    if not args.quiet:
        print(
            f"encoded {splitter.size} bytes in {splitter.frames} frames of {code.coded_length} bits",
            file=sys.stderr,
        )
    return 0


def _formatted(pieces: Iterator[Bits], format: str) -> Iterator[np.ndarray]:
    held = np.zeros(0, np.uint8)
    for bits in pieces:
        if format == "packed":
            bits = np.concatenate([held, bits])
            whole, held = np.split(bits, [len(bits) - len(bits) % 8])
            yield np.packbits(whole)
        else:
            yield bits if format == "bits" else (2 * bits.view(np.int8) - 1).astype(RAW_FORMATS[format])
    yield np.packbits(held)
