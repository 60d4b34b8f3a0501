# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame error rate of the paper's code at 2.0 dB, with default settings, at three input scales."""

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar.bench.race import Frames

frames = Frames.make(sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3)), 2.0, 50_000)
for precision, scale in [("float32", 1), ("auto", 1), ("auto", 1e-3), ("auto", 1e3)]:
    result = sdpolar.Decoder(frames.code, precision=precision).decode(frames.soft * np.float32(scale))
    print(f"{precision}, input times {scale:g}: FER {(result.bits != frames.bits).any(axis=1).mean():.2e}")
