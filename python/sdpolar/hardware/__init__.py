# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's chip: a model of its latency and memory, and a cycle-level simulator."""

from .chip import Hardware
from .components import Components
from .records import Operation
from .simulator import Run
from .timing import Breakdown
from .trace import Trace

__all__ = ["Breakdown", "Components", "Hardware", "Operation", "Run", "Trace"]
