# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar decode`: soft values back to a file's bytes."""

import argparse
import contextlib
import sys
from collections.abc import Callable, Iterator

import numpy as np

from .._support.files import atomic_write
from ..code import FixedCode
from ..code.scalars import as_integer
from ..decoder import Decoder
from ..diagnosis.search import Diagnosis
from ..formats.soft import Reading
from ..formats.sources import FORMATS, Source, open_source
from ..transfer.file_decoder import FileDecoder
from .options import add_decoder_arguments, decoder_options
from .paths import Output
from .streams import add_stream_arguments, frame_code, open_output, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_arguments(parser)
    parser.add_argument("--report", type=Output, metavar="FILE", help="list every failed frame in a CSV file")
    parser.add_argument("--diagnose", action="store_true", help="find out why frames fail; write no data")
    group = parser.add_argument_group("recording", "Positive means 1, at any scale.")
    group.add_argument(
        "--format",
        choices=FORMATS,
        help="(default: by the name or contents, else float32, or complex64 with --complex)",
    )
    group.add_argument(
        "--complex",
        choices=("real", "imag", "iq"),
        help="of complex samples: real or imag for BPSK, iq for QPSK",
    )
    group.add_argument("--hard", action="store_true", help="signed numbers are the hard bits 0 and 1")
    group.add_argument("--conjugate", action="store_true", help="negate every second value: Q, in QPSK")
    group.add_argument("--skip", type=int, default=0, metavar="N", help="soft values before the first frame")
    group.add_argument(
        "--reverse",
        type=int,
        default=1,
        metavar="N",
        help="reverse each N values: 2 for Q before I, 8 for LSB first",
    )
    group.add_argument("--invert", action="store_true", help="positive means 0")
    group.add_argument(
        "--either-sign", action="store_true", help="accept each frame with either sign, for one CRC bit"
    )
    group.add_argument("--find-boundary", action="store_true", help="find the frames again after a slip")
    add_decoder_arguments(parser)


def run(args: argparse.Namespace) -> int:
    code = frame_code(args)
    skip, reverse = as_integer(args.skip, "--skip", 0), as_integer(args.reverse, "--reverse", 1, 64)
    with open_source(args.input, args.format, "complex64" if args.complex else "float32") as source:
        reading = Reading(source.format, args.complex, skip, reverse, args.invert, args.hard, args.conjugate)
        return (_diagnose if args.diagnose else _decode)(source, reading, code, args)


def _decode(source: Source, reading: Reading, code: FixedCode, args: argparse.Namespace) -> int:
    with (
        atomic_write(args.report) if args.report else contextlib.nullcontext() as report,
        open_output(args.output) as output,
        progress_bar("decoding", source.count, args) as advance,
    ):
        decoder = Decoder(code, **decoder_options(args))
        file_decoder = FileDecoder(decoder, args.raw, args.either_sign, report, args.find_boundary)
        for data in file_decoder.run(reading.values(_counted(source.pieces, advance))):
            output.write(data)
            output.flush()

    faults = file_decoder.faults(source.damage, spare_values=7 if source.format == "packed" else 0)
    if args.skip and not file_decoder.frames:
        faults.append(f"no frame is left after --skip {args.skip}")
    for line in faults if args.quiet else faults + [file_decoder.summary()]:
        print(line, file=sys.stderr)
    return 1 if faults else 0


def _counted(pieces: Iterator[np.ndarray], advance: Callable[[int], None]) -> Iterator[np.ndarray]:
    for piece in pieces:
        yield piece
        advance(len(piece))


def _diagnose(source: Source, reading: Reading, code: FixedCode, args: argparse.Namespace) -> int:
    diagnosis = Diagnosis(source, reading, code, decoder_options(args))
    finding = diagnosis.run()
    if finding is None:
        print(
            f"None of {diagnosis.guesses} guesses at the format, sign, bit order, code and frame boundary "
            "decodes.\nCheck n and k, and that the recording starts with a strong enough signal."
        )
        return 1
    result = f"{finding.passed} of {finding.tried} frames tried pass"
    if not finding.mixups:
        print(
            f"No mix-up: {result} as it is."
            + " No guess saves the rest, so they are most likely noise." * (finding.passed < finding.tried)
        )
        return 0
    for mixup in finding.mixups:
        print(f"Found: {mixup.cause}.")
    cures = sorted((mixup.cure for mixup in finding.mixups), key=lambda cure: not cure.startswith("--"))
    print(f"With that undone, {result}. Decode again: {' '.join(cures)}")
    if args.code and any(mixup.of_code for mixup in finding.mixups):
        print(f"{args.code} is not the sender's code: get the sender's file, or use -n and -k, not --code.")
    return 0
