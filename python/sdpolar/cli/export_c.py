# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar export-c`: the encoder of one code or packet size, as two files of C."""

import argparse
import os
import re
import shlex

from .._support.files import atomic_write
from ..export import c_encoder
from .options import given_flags
from .paths import Output, check_files
from .streams import add_frame_arguments, frame_code


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The C function makes one frame, as `sdpolar encode --raw --format packed` does. "
        "You may put both files under any licence."
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE.c", help="the source; FILE.h is written beside it"
    )
    add_frame_arguments(parser)


def run(args: argparse.Namespace) -> int:
    stem, suffix = os.path.splitext(args.output)
    if suffix != ".c":
        raise ValueError(f"the output {args.output!r} is not the name of a C file, such as encoder.c")
    source, header = Output(args.output), Output(stem + ".h")
    included = os.path.basename(header)
    if odd := re.search(r"""["'\\?]|[^ -~\w]""", included):
        raise ValueError(f"C cannot include a file with {odd[0]!r} in its name; choose another output")
    check_files([*vars(args).values(), source, header])

    code = frame_code(args)
    source_text, header_text = c_encoder(code, included, _code_flags(args))
    with atomic_write(source) as source_file, atomic_write(header) as header_file:
        source_file.write(source_text)
        source_file.flush()  # so that a full disk shows before the header is replaced
        header_file.write(header_text)
    if not args.quiet:
        print(f"wrote {source} and {header}: {code.k} payload bits in {code.coded_length}")
    return 0


def _code_flags(args: argparse.Namespace) -> str:
    words = []
    for name, value in vars(args).items():
        if name not in ("command", "output", "quiet", "default_packet_size"):
            for flag in given_flags(args, (name,)):
                words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words)
