# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's chip: a model of its latency and memory, a cycle-level simulator, and its RTL."""

from .chip import Hardware
from .components import Components
from .records import Operation
from .rtl.verilated import RtlRun
from .simulator import Run
from .timing import Breakdown
from .trace import Trace

__all__ = ["Breakdown", "Components", "Hardware", "Operation", "RtlRun", "Run", "Trace"]
