# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures that the paper prints, for comparison. The model computes nothing from them."""

from typing import NamedTuple

from ..code import Bhattacharyya, PolarCode
from .chip import Hardware


class Published(NamedTuple):
    """A design of Tables II and III: L = 4, P = 64, Q_ch = 4, 500 MHz, 90 nm.

    `latency` is gamma, T_S, T_N and cycles, which the paper gives only with PCMS.
    """

    symbol_size: int
    q: int
    pcms: bool
    latency: tuple[float, int, int, int] | None
    microseconds: float
    coded_mbps: int
    area_mm2: float
    #: Coded Mb/s for each square millimetre.
    efficiency: float

    @property
    def name(self) -> str:
        return f"M={self.symbol_size}" + f" q={self.q}" * (self.symbol_size == 8)


DESIGNS = (
    Published(2, 4, True, (0.445, 1, 2, 2069), 4.14, 247, 1.126, 219.4),
    Published(4, 4, True, (0.395, 2, 4, 1634), 3.27, 313, 1.209, 259.2),
    Published(8, 4, True, (0.344, 6, 7, 1540), 3.08, 332, 1.669, 199.2),
    Published(8, 4, False, None, 3.21, 319, 1.782, 179.1),
    Published(8, 2, True, (0.344, 6, 4, 1288), 2.58, 398, 1.403, 283.3),
    Published(8, 2, False, None, 2.70, 379, 1.519, 249.3),
)
#: The sorting network's area, by M and q.
SORTER_MM2 = {(4, 4): 0.073, (8, 4): 0.454, (8, 2): 0.196}
#: Table I: for each M, the additions of the recursive combination and of the direct mapping.
ADDITIONS = {2: (4, 4), 4: (24, 48), 8: (304, 1792)}
#: Message memory, with and without PCMS.
MEMORY_BITS = {True: 43792, False: 57104}


def paper_code() -> PolarCode:
    """A (1024, 480) code with the paper's CRC and its counts of frozen symbols."""
    return PolarCode(1024, 480, construction=Bhattacharyya(0.3))


def published_area(chip: Hardware) -> float | None:
    """The paper's synthesised area in square millimetres, if it built this very design."""
    design = published_design(chip)
    return design.area_mm2 if design else None


def published_design(chip: Hardware) -> Published | None:
    code = chip.code
    sizes = (chip.design.n, code.coded_length, code.k, code.segment.crc_width)
    build = (chip.list_size, chip.processing_units, chip.channel_bits, chip.clock_mhz)
    if sizes != (1024, 1024, 480, 32) or build != (4, 64, 4, 500) or chip.design.llr:
        return None
    key = (chip.symbol_size, min(chip.q, chip.list_size), chip.pcms)
    return next((design for design in DESIGNS if design[:3] == key), None)
