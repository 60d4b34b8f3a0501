# SPDX-License-Identifier: GPL-3.0-or-later
"""Run by scripts/check-install in an environment with NumPy 2 and no GNU Radio."""

import importlib.util

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import sim

assert int(np.__version__.split(".")[0]) >= 2
assert importlib.util.find_spec("gnuradio.gr") is None

code = sdpolar.PolarCode(256, 96)
bits = np.random.default_rng(0).integers(0, 2, code.k)
soft = 2.0 * code.encode(bits) - 1
assert (sdpolar.Decoder(code).decode(soft).bits == bits).all()
assert (sdpolar.Hardware(code).simulate(soft).bits == bits).all()
pbch = sdpolar.nr.Pbch()
assert (pbch.decode(2.0 * pbch.encode(bits[:32]) - 1).bits == bits[:32]).all()
worse, better = sim.simulate(code, ebn0=[1, 3], errors=50).points
assert worse.fer > 5 * better.fer > 0

for block in ("encoder_bb", "decoder_fb", "latency_sidecar", "pdu_decoder", "fec_decoder"):
    with pytest.raises(ImportError, match="apt install gnuradio"):
        getattr(sdpolar, block)(code)
print("works with NumPy", np.__version__)
