# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up the extension's model of the paper's chip, and of the queue in front of it."""

from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any

from ... import _glue
from ...code import PolarCode
from ...code.construction import MAX_LENGTH
from ...decoder import SYMBOL_SIZES
from ...hardware import Hardware, timing
from ...hardware.design import LIST_SIZES


def make_model(log: _glue.FaultLog, bit_rate: float, deadline_us: float, **chip: Any) -> _glue.LatencyModel:
    """A chip with these options of `Hardware`, built for whatever each record asks of it."""
    # The smallest decoder fits every chip that can be built at all, so this checks the parameters.
    least = Hardware(PolarCode(8, 1, None), 1, 1, **chip)
    designs = {
        sizes: _timing(*sizes, least.processing_units, least.pcms)
        for sizes in product(LIST_SIZES, SYMBOL_SIZES)
    }
    return _glue.LatencyModel(log, designs, least.clock_mhz, bit_rate, deadline_us)


@lru_cache(256)
def _timing(list_size: int, symbol_size: int, processing_units: int, pcms: bool) -> _glue.DesignTiming:
    try:
        design = Hardware(
            PolarCode(8, 1, None), list_size, symbol_size, None, processing_units, pcms=pcms
        ).design
    except ValueError as error:
        return _glue.DesignTiming(str(error), [], 0, [])
    lengths = [1 << power for power in range(MAX_LENGTH.bit_length())]
    return _glue.DesignTiming(
        "",
        [timing.b_trans_cycles(replace(design, n=n)) for n in lengths],
        timing.s_combs_cycles(design),
        [timing.pruning_cycles(replace(design, q=q)) for q in range(1, list_size + 1)],
    )
