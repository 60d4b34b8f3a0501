# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem. docs/burst-format.md specifies its waveform, which can never change."""

from .burst import MODULATIONS, RATES, ROLL_OFF, BurstModem
from .receiver import ReceivedPacket, StreamReceiver

__all__ = ["MODULATIONS", "RATES", "ROLL_OFF", "BurstModem", "ReceivedPacket", "StreamReceiver"]
