# SPDX-License-Identifier: GPL-3.0-or-later
"""The algorithms of C. Xiong, J. Lin and Z. Yan, "Symbol-Decision Successive Cancellation List
Decoder for Polar Codes", in plain NumPy: slow, readable, and independent of the fast decoder.

`decode` takes a code and soft values. The rest works in the paper's terms, on x = u B_N F^n.
"""

from .frames import Decoded, decode
from .messages import MAX_LOG, PROBABILITY, Domain, transform
from .pruning import prune, prune_in_two_stages
from .successive import Paths, sc, scl
from .symbols import Additions, direct_mapping, recursive_combination

__all__ = [
    "MAX_LOG",
    "PROBABILITY",
    "Additions",
    "Decoded",
    "Domain",
    "Paths",
    "decode",
    "direct_mapping",
    "prune",
    "prune_in_two_stages",
    "recursive_combination",
    "sc",
    "scl",
    "transform",
]
