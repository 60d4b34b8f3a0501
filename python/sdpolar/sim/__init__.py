# SPDX-License-Identifier: GPL-3.0-or-later
"""Link simulation: error rates with their intervals, result files and plots."""

from .channel import Channel
from .counts import Point, Settings, confidence_interval
from .limit import normal_approximation
from .plotting import plot
from .results import Results
from .run import simulate

__all__ = [
    "Channel",
    "Point",
    "Results",
    "Settings",
    "confidence_interval",
    "normal_approximation",
    "plot",
    "simulate",
]
