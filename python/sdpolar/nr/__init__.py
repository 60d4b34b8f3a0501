# SPDX-License-Identifier: GPL-3.0-or-later
"""The polar-coded channels of 5G NR, as 3GPP TS 38.212 defines them."""

from .channels import Pbch, Pdcch, PdcchResult, Uci
from .gold import gold_sequence
from .mib import Mib
from .search import Dci, search_pdcch

__all__ = ["Dci", "Mib", "Pbch", "Pdcch", "PdcchResult", "Uci", "gold_sequence", "search_pdcch"]
