# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison with the model must notice a fault in any unit, however slight."""

import numpy as np
import pytest
from cores import awkward, check_core, noisy
from gnuradio.sdpolar import Hardware, PolarCode
from gnuradio.sdpolar.hardware.rtl import verilated
from gnuradio.sdpolar.hardware.rtl.sources import core_sources
from gnuradio.sdpolar.hardware.rtl.tools import ToolError

FAULTS = {
    "none": ("llr", "core", "endmodule", "endmodule "),
    "g picks the wrong sums": ("ll", "pu", "known = partial_sum ?", "known = !partial_sum ?"),
    "a tie goes to the later key": ("llr", "rank_sorter", "] < keys", "] <= keys"),
    "g wraps round": ("llr", "pu_llr", " | {(BITS - 1) {total[BITS-1]}}", ""),
    "the CRC takes frozen bits": ("ll", "crcc", "if (!skipped[i]) ", ""),
    "one level too few is heard": ("ll", "input", ">= UNFROZEN", ">= UNFROZEN - 1"),
    "the output ignores a stall": ("ll", "output", "sending && tready && !tlast", "sending && !tlast"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_core_is_caught(fault):
    messages, unit, old, new = FAULTS[fault]
    chip = Hardware(PolarCode(64, 27, "crc8"), 2, 2, processing_units=2, messages=messages)
    sources = core_sources(chip.code, chip.design)
    assert sources[f"sdpolar_{unit}.sv"].count(old) == 1
    sources[f"sdpolar_{unit}.sv"] = sources[f"sdpolar_{unit}.sv"].replace(old, new)
    verilated.built(sources, optimise=False)
    levels = np.vstack([noisy(chip, [6, 3, 1, -2])[1], awkward(chip)])
    if fault == "none":
        check_core(chip, levels, sources)
        return
    with pytest.raises((AssertionError, ToolError)):
        check_core(chip, levels, sources)
