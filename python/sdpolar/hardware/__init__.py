# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's chip: a model of its latency and memory, and a cycle-level simulator."""

from .chip import Hardware
from .timing import Breakdown

__all__ = ["Breakdown", "Hardware"]
