# SPDX-License-Identifier: GPL-3.0-or-later
"""The strongest code of a fixed size, at any length."""

from .._support.files import FilePath
from .code_file import read_code_file, write_layout_file
from .construction import MAX_LENGTH
from .fixed import BlockCode, Layout
from .scalars import as_integer
from .tuning import tuned_layout

MIN_LENGTH = 32
#: A list of 1024 gives a wrong frame that many chances at the CRC.
LIST_BITS = 10
MAX_DETECTION_BITS = 32 - LIST_BITS


class TunedCode(BlockCode):
    """A code that sends `k` payload bits in `length` bits, made for `list_size=1024, adaptive=True`.

    Args:
        length: the bits on the air, any number from 32 to 32768.
        k: payload bits.
        detection_bits: 0 to 22. A wrong frame passes with a probability of about 2**-detection_bits or
            less. With 0 the code corrects the most errors, and even noise may pass.
    """

    def __init__(self, length: int, k: int, detection_bits: int = 0) -> None:
        length, k = as_integer(length, "length", MIN_LENGTH, MAX_LENGTH), as_integer(k, "k", 1)
        self.detection_bits, crc_bits = _detection(detection_bits)
        if k + crc_bits > length:
            what = f"k={k} plus the {crc_bits} CRC bits of detection_bits={self.detection_bits}"
            cures = [f"k <= {length - crc_bits}" if length > crc_bits else "fewer detection_bits"]
            cures += [f"length >= {k + crc_bits}"] * (k + crc_bits <= MAX_LENGTH)
            raise ValueError(
                f"{what if crc_bits else f'k={k}'} does not fit length={length}; use {' or '.join(cures)}"
            )
        super().__init__(tuned_layout(length, k, crc_bits))

    def save(self, path: FilePath) -> None:
        """Writes a code file, which every later release can load."""
        write_layout_file(path, self, self.detection_bits)

    @staticmethod
    def load(path: FilePath) -> "TunedCode":
        """Reads a code file that holds a `TunedCode`. `PolarCode.load` reads both kinds."""
        return read_code_file(path, from_layout)

    def __repr__(self) -> str:
        more = f", detection_bits={self.detection_bits}" * (self.detection_bits > 0)
        return f"TunedCode({self.coded_length}, {self.k}{more})"


def from_layout(layout: Layout, detection_bits: object) -> TunedCode:
    """The code that a file describes."""
    code = object.__new__(TunedCode)
    BlockCode.__init__(code, layout)
    code.detection_bits, crc_bits = _detection(detection_bits)
    if code.crc_width < crc_bits:
        raise ValueError(f"detection_bits={detection_bits} needs {crc_bits} CRC bits, not {code.crc_width}")
    return code


def _detection(detection_bits: object) -> tuple[int, int]:
    """`detection_bits`, checked, and the CRC bits that they need."""
    bits = as_integer(detection_bits, "detection_bits", 0, MAX_DETECTION_BITS)
    return bits, bits and bits + LIST_BITS
