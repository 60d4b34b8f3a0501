# SPDX-License-Identifier: GPL-3.0-or-later
"""Link simulation: error rates with their intervals, result files and plots."""

from .channel import Channel
from .counts import Point, Settings, confidence_interval
from .curves import Curve, load_curves
from .limit import normal_approximation
from .own_channel import ChannelError
from .plotting import plot
from .results import Results
from .run import simulate

__all__ = [
    "Channel",
    "ChannelError",
    "Curve",
    "Point",
    "Results",
    "Settings",
    "confidence_interval",
    "load_curves",
    "normal_approximation",
    "plot",
    "simulate",
]
