# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated frame, as the user gets it."""

import numpy as np

from .._support.files import FilePath, atomic_write
from .records import FrameRecords
from .vcd import vcd_lines


class Trace(FrameRecords):
    """A frame's codewords, in the order decoded. Its length is the frame's cycles."""

    def write_vcd(self, path: FilePath) -> None:
        """Writes the stimulus, the inner signals and the expected outputs as a value change dump."""
        with atomic_write(path) as file:
            file.writelines(vcd_lines(self))

    def __len__(self) -> int:
        return len(self.cycles)

    def __getitem__(self, index: int | slice) -> np.ndarray:
        return self.cycles[index]

    def __repr__(self) -> str:
        return f"Trace({len(self)} cycles)"
