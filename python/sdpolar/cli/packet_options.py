# SPDX-License-Identifier: GPL-3.0-or-later
"""The flag that picks one size of a `PacketCode`, for commands whose frames are all alike."""

import argparse

from ..code import FixedCode
from ..packet import PacketCode


def add_packet_size(parser: argparse.ArgumentParser, default: int) -> argparse._ArgumentGroup:
    """Adds the flag that `frame_of` reads, and returns its group."""
    group = parser.add_argument_group("packets", "With --packet-rate.")
    group.add_argument(
        "--packet-size", type=int, metavar="BYTES", help=f"of each packet (default: {default})"
    )
    parser.set_defaults(default_packet_size=default)
    return group


def frame_of(code: FixedCode | PacketCode, args: argparse.Namespace) -> FixedCode:
    """The code of each frame: a fixed code itself, or the chosen size of a `PacketCode`."""
    if isinstance(code, PacketCode):
        return code.for_payload(args.default_packet_size if args.packet_size is None else args.packet_size)
    if args.packet_size is not None:
        raise ValueError("this code has a size of its own; for --packet-size you need --packet-rate")
    return code
