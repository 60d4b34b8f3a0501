# SPDX-License-Identifier: GPL-3.0-or-later
"""The `sdpolar` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import contextlib
import importlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence

from .._support.version import RELEASE
from ..code.scalars import read_integer
from .paths import check_files, is_standard_output

COMMANDS = {
    "demo": "send a file through a noisy link in a GNU Radio flowgraph",
    "send": "turn a file into the burst modem's signal, for a radio or a speaker",
    "receive": "turn a recording of that signal back into the file",
    "encode": "turn a file's bytes into coded bits",
    "decode": "turn soft values back into bytes",
    "export-c": "write one code's encoder as C, for a microcontroller",
    "simulate": "measure error rates over a channel",
    "plot": "draw saved simulation results",
    "construct": "design a code and write its file",
    "latency": "cycles, memory and components of the paper's hardware decoder",
    "trace": "draw one frame's schedule on the hardware decoder",
    "rtl": "write the hardware decoder as SystemVerilog, with a test bench",
    "synthesise": "area and critical path of the hardware decoder, by Yosys and OpenSTA",
    "bench": "measure this machine's decoding speed",
    "doctor": "check the installation",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a subcommand. The status is 0 for success, 1 for lost data and 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="sdpolar", description="CRC-polar codes for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"sdpolar {RELEASE}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        for name, summary in COMMANDS.items():
            subparser = commands.add_parser(name, help=summary, description=summary)
            subparser.register("type", int, read_integer)  # so that every `type=int` takes 8.0 and 1e6
            # Only the chosen command is imported: some need GNU Radio or Matplotlib.
            if words[:1] == [name]:
                module = importlib.import_module("." + name.replace("-", "_"), __name__)
                module.add_arguments(subparser)
        args = parser.parse_args(words)
        # Data that goes to standard output must not have the report in it.
        report = sys.stderr if any(map(is_standard_output, vars(args).values())) else sys.stdout
        with _interruptible(), warnings.catch_warnings(), contextlib.redirect_stdout(report):
            warnings.showwarning = lambda text, *_: print(f"sdpolar {words[0]}: {text}", file=sys.stderr)
            check_files(vars(args).values())
            return module.run(args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, TypeError, OSError, ImportError) as error:
        print(f"sdpolar {words[0]}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interrupt:
        return 128 + int(interrupt.args[0] if interrupt.args else signal.SIGINT)


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Makes `kill` and a closed terminal act like Ctrl-C, so that results are saved and drafts removed."""

    def interrupt(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)  # a second one ends the process whatever it is doing
        raise KeyboardInterrupt(number)

    known = [signal.SIGTERM, signal.SIGHUP] if hasattr(signal, "SIGHUP") else [signal.SIGTERM]
    numbers = known if threading.current_thread() is threading.main_thread() else []
    with contextlib.ExitStack() as restore:
        # Under nohup SIGHUP is ignored, and must stay so.
        for number in (number for number in numbers if signal.getsignal(number) == signal.SIG_DFL):
            restore.callback(signal.signal, number, signal.signal(number, interrupt))
        yield
