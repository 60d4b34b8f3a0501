# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks, each in the file of its name."""

from ._parts import requirements  # noqa: F401  (first, so that a missing GNU Radio is explained)
from ._parts.status import FRAME_STATUS as FRAME_STATUS
from ._parts.status import FRAME_STATUS_V2 as FRAME_STATUS_V2
from .decoder_fb import decoder_fb as decoder_fb
from .demapper_cf import demapper_cf as demapper_cf
from .encoder_bb import encoder_bb as encoder_bb
from .fec_decoder import fec_decoder as fec_decoder
from .fec_encoder import fec_encoder as fec_encoder
from .latency_sidecar import latency_sidecar as latency_sidecar
from .modem_rx import modem_rx as modem_rx
from .modem_tx import modem_tx as modem_tx
from .pdu_decoder import pdu_decoder as pdu_decoder
from .pdu_encoder import pdu_encoder as pdu_encoder
