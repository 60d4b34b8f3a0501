# SPDX-License-Identifier: GPL-3.0-or-later
"""A few frames on each of the paper's six designs, and on the leanest with LLRs."""

import numpy as np
import pytest
from cores import awkward, check_core, noisy
from gnuradio.sdpolar import Hardware
from gnuradio.sdpolar.hardware.published import paper_code


@pytest.mark.parametrize(
    ("size", "q", "pcms", "messages", "cycles"),
    [
        (2, 4, True, "ll", 2068),
        (4, 4, True, "ll", 1634),
        (8, 4, True, "ll", 1540),
        (8, 4, False, "ll", 1604),
        (8, 2, True, "ll", 1288),
        (8, 2, False, "ll", 1352),
        (4, 2, True, "llr", 1479),
    ],
)
def test_the_core_equals_the_model(size, q, pcms, messages, cycles):
    chip = Hardware(paper_code(), 4, size, q, pcms=pcms, messages=messages)
    bits, levels = noisy(chip, [3, 1], seed=cycles)
    run = check_core(chip, np.vstack([levels, awkward(chip)[[1, 5]]]))
    assert set(run.cycles) == {cycles} and run.crc_ok[0] and np.array_equal(run.bits[0], bits[0])
