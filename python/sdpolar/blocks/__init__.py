# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks."""

from . import requirements  # noqa: F401  (first, so that a missing GNU Radio is explained)
from .decoder_fb import decoder_fb
from .demapper_cf import demapper_cf
from .encoder_bb import encoder_bb
from .fec import fec_decoder, fec_encoder
from .latency_sidecar import latency_sidecar
from .pdu_decoder import pdu_decoder
from .pdu_encoder import pdu_encoder
from .status import FRAME_STATUS

__all__ = [
    "FRAME_STATUS",
    "decoder_fb",
    "demapper_cf",
    "encoder_bb",
    "fec_decoder",
    "fec_encoder",
    "latency_sidecar",
    "pdu_decoder",
    "pdu_encoder",
]
