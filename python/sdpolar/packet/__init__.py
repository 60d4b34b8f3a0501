# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets of any length. docs/packets.md specifies the format, which can never change."""

from .code import PacketCode, PacketResult, cache_bytes, set_cache_limit
from .packet import Packet
from .sizes import MAX_PAYLOAD

__all__ = ["MAX_PAYLOAD", "Packet", "PacketCode", "PacketResult", "cache_bytes", "set_cache_limit"]
