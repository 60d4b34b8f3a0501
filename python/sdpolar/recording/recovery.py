# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes a stream of soft values to a file's bytes, and keeps account of what was lost."""

from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from ..code.arrays import Soft
from ..decoder import Decoder, Result
from ..polarity import check_either_sign, decode_either_sign
from .end_mark import Joiner
from .losses import Losses
from .soft import cut


class Recovery:
    """A failed frame becomes zeros, so every other byte keeps its place in the file."""

    def __init__(self, decoder: Decoder, raw: bool, either_sign: bool, report: IO[str] | None) -> None:
        self._code = decoder.code
        if either_sign:
            check_either_sign(self._code)
        self._decoder = decoder
        self._either_sign = either_sign
        self._joiner = Joiner(self._code.k, raw)
        self._losses = Losses(self._code.k, report)
        self._left_over = 0
        self._unread = False

    def run(self, values: Iterable[Soft]) -> Iterator[bytes]:
        """The file's bytes. It stops reading at the end mark, so a live stream need never end."""
        joiner = self._joiner
        for frames in cut(values, self._code.coded_length):
            if frames.ndim == 1:
                frames = self._completed(frames)
            result = self._decode(frames)
            passed, first = result.crc_ok, joiner.frames
            result.bits[~passed] = 0
            data = joiner.push(result.bits)
            self._losses.add(first + np.flatnonzero(~passed[: joiner.frames - first]))
            yield data
            if joiner.ended:
                self._unread = bool(passed[joiner.frames - first :].any())
                return
        yield joiner.finish()

    def _decode(self, frames: Soft) -> Result:
        return (
            decode_either_sign(self._decoder, frames) if self._either_sign else self._decoder.decode(frames)
        )

    def _completed(self, rest: Soft) -> Soft:
        """The cut-off last frame with erasures for its end, if the CRC then passes; else no frame."""
        frame = np.zeros((1, self._code.coded_length), np.float32)
        frame[0, : len(rest)] = rest
        if len(rest) and self._code.segment.crc_width >= 16 and self._decode(frame).crc_ok[0]:
            return frame
        self._left_over = len(rest)
        return frame[:0]

    def faults(self, damage: str, spare_values: int) -> list[str]:
        """A line for each way in which the output may not be the file that was sent.

        `damage` is what the reader found wrong, and `spare_values` how many may follow the last frame.
        """
        joiner, failed = self._joiner, self._losses.count
        lines = self._losses.lines()
        if joiner.ended:
            if not joiner.intact and not failed:
                lines.append(
                    "the file's checksum is wrong: a frame with errors passed, or frames changed places"
                )
            return lines
        if damage:
            lines.append(damage)
        if self._left_over > spare_values:
            lines.append(
                f"the last {self._left_over} soft values are not a whole frame of {self._code.coded_length}"
            )
        if joiner.stray_size is not None:
            lines.append(
                f"the end mark of a file of {joiner.stray_size} bytes came in the wrong place: "
                "frames are missing, or others come before the file (see --skip)"
            )
        elif not joiner.raw:
            lines.append(
                "no end mark came, so the end of the file is lost or has padding after it; "
                "for frames that are not from `sdpolar encode`, use --raw"
            )
        if failed and failed >= 0.9 * joiner.frames:
            lines.append("nearly every frame failed; --diagnose tries the usual mix-ups")
        return lines

    def summary(self) -> str:
        joiner = self._joiner
        line = (
            f"decoded {joiner.size} bytes from {joiner.frames} frames, of which {self._losses.count} failed"
        )
        return line + "; more frames follow the end mark, and --raw decodes them all" * self._unread
