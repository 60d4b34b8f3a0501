# SPDX-License-Identifier: GPL-3.0-or-later
"""The wiring of the S-COMBS stages, and the registers between them."""

from functools import cache

import numpy as np

from ..design import Design
from .clock import Bank, Clock


@cache
def operands(symbol_size: int, stage: int) -> tuple[np.ndarray, np.ndarray]:
    """For each message of S-COMBS stage 1 to m, the two messages of the stage before that it adds.

    A path's messages are laid out node after node. By equation (9) message u of a node adds message
    u_odd ^ u_even of its upper node and message u_even of its lower one.
    """
    half = 1 << stage - 1
    nodes, values = np.divmod(np.arange(symbol_size >> stage << 2 * half), 1 << 2 * half)
    odd, even = (sum((values >> 2 * bit + shift & 1) << bit for bit in range(half)) for shift in (1, 0))
    return (2 * nodes << half) + (odd ^ even), (2 * nodes + 1 << half) + even


def stage_registers(design: Design, clock: Clock) -> dict[int, Bank]:
    """The outputs of stages 1 to m - 1, which OSel hands back to ISel. Stage m goes to the sorter."""
    return {
        stage: Bank(
            clock,
            f"S-COMBS stage {stage}",
            (design.list_size, design.s_combs_additions(stage) // design.list_size),
            design.message_bits(design.b_trans_stages + stage),
        )
        for stage in range(1, design.s_combs_stages)
    }
