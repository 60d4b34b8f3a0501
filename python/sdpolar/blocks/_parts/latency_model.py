# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up the extension's model of the paper's chip, and of the queue in front of it."""

import math
from typing import Any

import numpy as np

from ... import _glue
from ...code import BlockCode, Layout
from ...hardware import Hardware


def make_model(log: _glue.FaultLog, bit_rate: float, deadline_us: float, **chip: Any) -> _glue.LatencyModel:
    """A chip with these options of `Hardware`, built for whatever each record asks of it."""

    def cycles(list_size: int, n: int, decided: int, symbol_size: int, q: int) -> tuple[float, float, float]:
        try:
            code = _stand_in(n, decided, symbol_size)
            parts = Hardware(code, list_size, symbol_size, min(q, list_size), **chip).breakdown
        except ValueError as error:
            log.warn_once(str(error), f"no such chip can be built, so these frames get NaN: {error}")
            return math.nan, math.nan, math.nan
        return parts.b_trans, parts.s_combs, parts.pruning

    # The smallest decoder fits every chip that can be built at all, so this checks the parameters.
    clock_mhz = Hardware(_stand_in(8, 1, 1), 1, 1, **chip).clock_mhz
    return _glue.LatencyModel(log, cycles, clock_mhz, bit_rate, deadline_us)


def _stand_in(n: int, decided: int, symbol_size: int) -> BlockCode:
    """A code with `decided` symbols that are not all frozen: the cycles depend on no more of a code."""
    return BlockCode(Layout(n, payload=n - 1 - symbol_size * np.arange(decided)[::-1], sent=np.arange(n)))
