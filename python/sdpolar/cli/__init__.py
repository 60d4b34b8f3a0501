# SPDX-License-Identifier: GPL-3.0-or-later
"""The `sdpolar` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from .. import __version__

COMMANDS = {
    "demo": "send a file through a noisy link in a GNU Radio flowgraph",
    "encode": "turn a file's bytes into coded bits",
    "decode": "turn soft values back into bytes",
    "simulate": "measure error rates over a channel",
    "plot": "draw saved simulation results",
    "construct": "design a code and write its file",
    "latency": "cycles, memory and components of the paper's hardware decoder",
    "trace": "draw one frame's schedule on the hardware decoder",
    "bench": "measure this machine's decoding speed",
    "doctor": "check the installation",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a subcommand. The status is 0 for success, 1 for lost data and 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="sdpolar", description="CRC-polar codes for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"sdpolar {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        for name, summary in COMMANDS.items():
            subparser = commands.add_parser(name, help=summary, description=summary)
            # Only the chosen command is imported: some need GNU Radio or Matplotlib.
            if words[:1] == [name]:
                module = importlib.import_module(f".{name}", __name__)
                module.add_arguments(subparser)
        args = parser.parse_args(words)
        return module.run(args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, TypeError, OSError, ImportError) as error:
        print(f"sdpolar {words[0]}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
