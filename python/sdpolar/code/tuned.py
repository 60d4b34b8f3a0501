# SPDX-License-Identifier: GPL-3.0-or-later
"""The strongest code of a fixed size, at any length."""

from .. import _core
from .._support.files import FilePath
from .code_file import read_code_file, write_layout_file
from .construction import MAX_LENGTH
from .fixed import BlockCode, Layout, layout_of
from .scalars import as_integer


class TunedCode(BlockCode):
    """A code that sends `k` payload bits in `length` bits, made for `list_size=1024, adaptive=True`.

    Args:
        length: the bits on the air, any number from 32 to 32768.
        k: payload bits.
        detection_bits: 0 to 22. A wrong frame passes with a probability of about 2**-detection_bits or
            less. With 0 the code corrects the most errors, and even noise may pass.
    """

    def __init__(self, length: int, k: int, detection_bits: int = 0) -> None:
        length = as_integer(length, "length", _core.MIN_TUNED_LENGTH, MAX_LENGTH)
        k = as_integer(k, "k", 1, 1 << 31)
        self.detection_bits = _as_detection_bits(detection_bits)
        super().__init__(layout_of(_core.tuned_code(length, k, self.detection_bits)))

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
    code.detection_bits = _as_detection_bits(detection_bits)
    if code.crc_width < (crc_bits := _core.crc_bits_for(code.detection_bits)):
        raise ValueError(f"detection_bits={detection_bits} needs {crc_bits} CRC bits, not {code.crc_width}")
    return code


def _as_detection_bits(bits: object) -> int:
    return as_integer(bits, "detection_bits", 0, _core.MAX_DETECTION_BITS)
