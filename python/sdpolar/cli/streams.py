# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags, files and progress bar of the commands that carry a file."""

import argparse
import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import IO

from .._support.files import atomic_write, open_stream
from ..code import FixedCode
from ..packet import PacketCode
from .options import add_code_arguments, code_from
from .packet_options import add_packet_size, frame_of
from .paths import Input, OutputOrDash

DEFAULT_PACKET_SIZE = 1500


def add_stream_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Input, nargs="?", default="-", help="a file (default: standard input)")
    parser.add_argument(
        "-o", "--output", type=OutputOrDash, default="-", metavar="FILE", help="(default: standard output)"
    )
    parser.add_argument(
        "--raw", action="store_true", help="plain frames as the blocks send them, with no end mark"
    )
    add_frame_arguments(parser)


def add_frame_arguments(parser: argparse.ArgumentParser) -> None:
    """What `frame_code` reads, and --quiet."""
    parser.add_argument("--quiet", action="store_true", help="report only what went wrong")
    add_code_arguments(parser)
    group = add_packet_size(parser, DEFAULT_PACKET_SIZE)
    group.add_argument("--no-interleave", action="store_true", help="send the bits in order")


def frame_code(args: argparse.Namespace) -> FixedCode:
    """The code of each frame. A file has no length tags, so its packets are all of one size."""
    code = code_from(args)
    if args.no_interleave:
        if not isinstance(code, PacketCode):
            raise ValueError("this code has no interleaver; for --no-interleave you need --packet-rate")
        code = PacketCode(code.rate, interleave=False, version=code.version)
    return frame_of(code, args)


@contextlib.contextmanager
def open_output(path: str) -> Iterator[IO[bytes]]:
    """Standard output for "-", else a file that appears only when it is complete."""
    if path == "-":
        # Its own buffer, because under `python -u` a write to sys.stdout.buffer may be partial.
        with open_stream(sys.stdout.fileno(), "wb", closefd=False) as file:
            yield file
    else:
        with atomic_write(path, "wb") as file:
            yield file


@contextlib.contextmanager
def progress_bar(title: str, total: int | None, args: argparse.Namespace) -> Iterator[Callable[..., None]]:
    """Gives a function that advances the bar, and may retitle it. Only a terminal with no data has one."""
    if args.quiet or not sys.stderr.isatty() or (args.output == "-" and sys.stdout.isatty()):
        yield lambda amount, title=None: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(title, total=total)
        yield lambda amount, title=None: progress.update(task, advance=amount, description=title)
