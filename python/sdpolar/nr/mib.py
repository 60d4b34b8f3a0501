# SPDX-License-Identifier: GPL-3.0-or-later
"""The PBCH's payload: the MIB of TS 38.331, and the timing bits of TS 38.212 sections 7.1.1 and 7.1.2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..code.arrays import Bits, as_bits
from ..code.scalars import as_choice, as_integer
from .gold import gold_sequence

# fmt: off
#: Table 7.1.1-1.
PAYLOAD_INTERLEAVER = (
    16, 23, 18, 17, 8, 30, 10, 6, 24, 7, 0, 5, 3, 2, 1, 4,
    9, 11, 12, 13, 14, 15, 19, 20, 21, 22, 25, 26, 27, 28, 29, 31,
)
# fmt: on

#: Each field's width, in the order in which the interleaver takes them, top bit first.
_WIDTHS = {
    "frame_number": 10,
    "half_frame": 1,
    "extra": 3,  # the top of the block's index if l_max is 64, else the top of k_SSB and two reserved bits
    "message_class": 1,
    "spacing": 1,
    "offset": 4,
    "dmrs": 1,
    "coreset": 4,
    "search_space": 4,
    "not_barred": 1,
    "no_reselection": 1,
    "spare": 1,
}


@dataclass(frozen=True)
class Mib:
    """What one PBCH says.

    Attributes:
        frame_number: the whole system frame number, 0 to 1023.
        half_frame: 0 or 1.
        subcarrier_spacing_common: in kHz: 15 or 30, or, where `l_max` is 64, 60 or 120.
        ssb_subcarrier_offset: k_SSB, with the fifth bit that it has unless `l_max` is 64.
        dmrs_type_a_position: 2 or 3.
        control_resource_set_zero: the upper half of pdcch-ConfigSIB1, 0 to 15.
        search_space_zero: its lower half.
        cell_barred: whether phones must keep off the cell.
        intra_frequency_reselection: whether they may then try others on its frequency.
        spare: the last bit.
        ssb_index_high: where `l_max` is 64, the sync block's index divided by 8; else 0.
    """

    frame_number: int = 0
    half_frame: int = 0
    subcarrier_spacing_common: int = 30
    ssb_subcarrier_offset: int = 0
    dmrs_type_a_position: int = 2
    control_resource_set_zero: int = 0
    search_space_zero: int = 0
    cell_barred: bool = False
    intra_frequency_reselection: bool = True
    spare: int = 0
    ssb_index_high: int = 0

    @classmethod
    def from_bits(cls, bits: ArrayLike, cell_id: int, l_max: int = 8) -> "Mib":
        """Descrambles and reads the 32 bits that `Pbch` decodes.

        `l_max` is the most sync blocks in a half frame: 4 or 8 in frequency range 1, 64 in range 2.
        The CRC does not cover `cell_id`, so a wrong one gives wrong fields.
        """
        if np.shape(bits) != (32,) or not np.isin(bits, (0, 1)).all():
            raise ValueError("a PBCH payload is one frame of 32 bits, each 0 or 1")
        ordered = _scrambled(as_bits(bits, 32), cell_id, l_max)[list(PAYLOAD_INTERLEAVER)]
        word, raw = int.from_bytes(np.packbits(ordered).tobytes(), "big"), {}
        for name, width in reversed(_WIDTHS.items()):
            word, raw[name] = divmod(word, 1 << width)
        if raw["message_class"]:
            raise ValueError(f"the payload is not a MIB: are cell_id={cell_id} and l_max={l_max} right?")
        return cls(
            frame_number=raw["frame_number"],
            half_frame=raw["half_frame"],
            subcarrier_spacing_common=_spacings(l_max)[raw["spacing"]],
            ssb_subcarrier_offset=raw["offset"] + (0 if l_max == 64 else raw["extra"] >> 2 << 4),
            dmrs_type_a_position=2 + raw["dmrs"],
            control_resource_set_zero=raw["coreset"],
            search_space_zero=raw["search_space"],
            cell_barred=not raw["not_barred"],
            intra_frequency_reselection=not raw["no_reselection"],
            spare=raw["spare"],
            ssb_index_high=raw["extra"] if l_max == 64 else 0,
        )

    def to_bits(self, cell_id: int, l_max: int = 8) -> Bits:
        """The 32 bits that `Pbch` encodes."""

        def field(name: str, most: int, least: int = 0) -> int:
            return as_integer(getattr(self, name), name, least, most)

        spacings = _spacings(l_max)
        spacing = as_choice(self.subcarrier_spacing_common, "subcarrier_spacing_common", spacings)
        offset = field("ssb_subcarrier_offset", 15 if l_max == 64 else 31)
        raw = {
            "frame_number": field("frame_number", 1023),
            "half_frame": field("half_frame", 1),
            "extra": field("ssb_index_high", 7 if l_max == 64 else 0) | offset >> 4 << 2,
            "message_class": 0,
            "spacing": spacings.index(spacing),
            "offset": offset & 15,
            "dmrs": field("dmrs_type_a_position", 3, 2) - 2,
            "coreset": field("control_resource_set_zero", 15),
            "search_space": field("search_space_zero", 15),
            "not_barred": not self.cell_barred,
            "no_reselection": not self.intra_frequency_reselection,
            "spare": field("spare", 1),
        }
        bits = np.empty(32, np.uint8)
        bits[list(PAYLOAD_INTERLEAVER)] = [
            raw[name] >> place & 1 for name, width in _WIDTHS.items() for place in reversed(range(width))
        ]
        return _scrambled(bits, cell_id, l_max)


def _spacings(l_max: int) -> tuple[int, int]:
    return (60, 120) if as_choice(l_max, "l_max", (4, 8, 64)) == 64 else (15, 30)


def _scrambled(bits: Bits, cell_id: int, l_max: int) -> Bits:
    """Section 7.1.2, its own inverse: the two frame-number bits that pick the sequence stay clear."""
    high, low, half_frame = (PAYLOAD_INTERLEAVER[j] for j in (7, 8, 10))
    covered = np.ones(32, bool)
    covered[[high, low, half_frame]] = False
    if as_choice(l_max, "l_max", (4, 8, 64)) == 64:
        covered[list(PAYLOAD_INTERLEAVER[11:14])] = False
    count = np.count_nonzero(covered)
    sequences = gold_sequence(as_integer(cell_id, "cell_id", 0, 1007), 4 * count).reshape(4, count)
    result = bits.copy()
    result[covered] ^= sequences[2 * bits[high] + bits[low]]
    return result
