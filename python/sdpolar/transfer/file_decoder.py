# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes a stream of soft values to a file's bytes, and keeps account of what was lost."""

import math
import warnings
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from ..boundary_follower import Batch, BoundaryFollower
from ..code.arrays import Soft
from ..decoder import Decoder, Result
from ..diagnosis.two_defaults import OtherDefault, explains_failure
from ..formats.soft import cut
from ..packet.code import wants_longer_list
from ..polarity import check_either_sign, decoding
from .end_mark import Joiner
from .losses import Losses


class FileDecoder:
    """A failed frame becomes zeros, so every other byte keeps its place in the file."""

    def __init__(
        self,
        decoder: Decoder,
        raw: bool,
        either_sign: bool,
        report: IO[str] | None,
        find_boundary: bool = False,
    ) -> None:
        self._code = decoder.code
        if either_sign:
            check_either_sign(self._code)
        self._decoder = decoder
        self._either_sign = either_sign
        self._joiner = Joiner(self._code.k, raw)
        self._losses = Losses(self._code.k, report)
        self._left_over = 0
        self._unread = self._hard_bits = False
        self._other_default: OtherDefault | None = None
        self._follower = BoundaryFollower(decoder, self._decode, either_sign) if find_boundary else None

    @property
    def frames(self) -> int:
        return self._joiner.frames

    def run(self, values: Iterable[Soft]) -> Iterator[bytes]:
        """The file's bytes. It stops reading at the end mark, so a live stream need never end."""
        joiner = self._joiner
        for bits, passed in self._batches(values):
            first = joiner.frames
            bits[~passed] = 0
            data = joiner.push(bits)
            self._losses.add(first + np.flatnonzero(~passed[: joiner.frames - first]))
            yield data
            if joiner.ended:
                self._unread = bool(passed[joiner.frames - first :].any())
                return
        yield joiner.finish()

    def _batches(self, values: Iterable[Soft]) -> Iterator[Batch]:
        if self._follower:
            yield from self._follower.batches(values)
            self._left_over = self._follower.finder.unfinished
            return
        for frames in cut(values, self._code.coded_length):
            result = self._decode(self._completed(frames) if frames.ndim == 1 else frames)
            yield result.bits, result.crc_ok

    def _decode(self, frames: Soft) -> Result:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # `faults` names the flag that cures hard bits
            decoder = self._decoder
            result = decoding(decoder, self._either_sign)(frames)
        self._hard_bits |= bool(result.status["hard_input"].any())
        self._other_default = self._other_default or explains_failure(
            decoder, frames, result.crc_ok, self._either_sign
        )
        return result

    def _completed(self, rest: Soft) -> Soft:
        """The cut-off last frame with erasures for its end, if the CRC then passes; else no frame."""
        frame = np.zeros((1, self._code.coded_length), np.float32)
        frame[0, : len(rest)] = rest
        least_crc = max(16, 10 + math.log2(sum(self._decoder.list_sizes)))
        if len(rest) and self._code.segment.crc_width >= least_crc and self._decode(frame).crc_ok[0]:
            return frame
        self._left_over = len(rest)
        return frame[:0]

    def faults(self, damage: str, spare_values: int) -> list[str]:
        """A line for each way in which the output may not be the file that was sent.

        `damage` is what the reader found wrong, and `spare_values` how many may follow the last frame.
        """
        joiner, failed = self._joiner, self._losses.count
        lines = self._losses.lines()
        if other := self._other_default:
            lines.append(f"{other.cause}; failed frames pass with {other.flag}")
        if failed and wants_longer_list(self._code, self._decoder.list_size):
            lines.append("packets of version 2 need -L 1024 --adaptive, which may save those that failed")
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
            surplus = joiner.stray_frames * self._code.coded_length
            if surplus > 0 and self._follower:
                surplus += self._follower.lead or 0
            cause = f"if the recording starts before the file, --skip {surplus} more soft values"
            lines.append(
                f"the end mark of a file of {joiner.stray_size} bytes came in the wrong place: "
                + (cause if surplus > 0 else "frames are missing")
            )
        elif not joiner.raw:
            lines.append(
                "no end mark came, so the end of the file is lost or has padding after it; "
                "for frames that are not from `sdpolar encode`, use --raw"
            )
        if self._hard_bits:
            lines.append("the values are all 0 or 1, and 0 is an erasure; for hard bits use --hard")
        elif failed and not self._other_default and failed >= 0.9 * joiner.frames:
            lines.append("nearly every frame failed; --diagnose tries the usual mix-ups")
        return lines

    def summary(self) -> str:
        joiner = self._joiner
        line = (
            f"decoded {joiner.size} bytes from {joiner.frames} frames, of which {self._losses.count} failed"
        )
        if self._follower:
            line += f"; the frame boundary moved {self._follower.finder.moves} times"
        return line + "; more frames follow the end mark, and --raw decodes them all" * self._unread
