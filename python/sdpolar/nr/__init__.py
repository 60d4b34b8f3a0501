# SPDX-License-Identifier: GPL-3.0-or-later
"""The polar-coded channels of 5G NR, as 3GPP TS 38.212 defines them.

Each is a `FixedCode`, so blocks and the simulator take it as it is.
"""

from .gold import gold_sequence
from .mib import Mib
from .pbch import Pbch
from .pdcch import Pdcch, PdcchResult
from .search import Dci, search_pdcch
from .uci import Uci

__all__ = ["Dci", "Mib", "Pbch", "Pdcch", "PdcchResult", "Uci", "gold_sequence", "search_pdcch"]
