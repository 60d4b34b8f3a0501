# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows a recording's frame boundary through slips, and keeps every frame's place in the file."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .boundary import FrameFinder, confirmations, has_false_boundaries, search_decoder
from .code.arrays import Bits, Soft
from .decoder import Decoder, Result
from .polarity import check_either_sign, decoding

#: More than a block allows itself: a recording has no deadline, and may end soon after a fade.
TRIES_PER_FRAME = 64
#: The payloads of frames in a row, and whether each passed.
Batch = tuple[Bits, NDArray[np.bool_]]


def can_follow(decoder: Decoder, either_sign: bool = False) -> bool:
    """Whether the code's CRC can prove a boundary, and with `either_sign` a sign."""
    try:
        if either_sign:
            check_either_sign(decoder.code)
    except ValueError:
        return False
    return confirmations(decoder, either_sign) is not None and not has_false_boundaries(decoder.code)


class BoundaryFollower:
    """Where frames fail, as many count as lost as fit the gap best. So a slip must be under half a frame."""

    def __init__(self, decoder: Decoder, decode: Callable[[Soft], Result], either_sign: bool = False) -> None:
        if not can_follow(decoder, either_sign):
            raise ValueError(
                "this code's CRC cannot prove a frame boundary; --find-boundary needs a longer CRC "
                "(with --tuned, more --detection-bits) or a shorter list, and no 5G channel in two segments"
            )
        self._k, self._length = decoder.code.k, decoder.code.coded_length
        self.finder = FrameFinder(decode, self._length, confirmations(decoder, either_sign), TRIES_PER_FRAME)
        self.finder.probe = decoding(search_decoder(decoder), either_sign)
        self._end = 0  # in the recording, of the frames given out
        #: How far the first good frame lay behind the place that it was given.
        self.lead: int | None = None

    def batches(self, values: Iterable[Soft]) -> Iterator[Batch]:
        for piece in values:
            for offset, count, result in self.finder.push(piece):
                # Frames that fail at the end of a run may yet pass at another boundary.
                good = np.flatnonzero(result.crc_ok[:count])
                if good.size:
                    first, stop = int(good[0]), int(good[-1]) + 1
                    yield self._lost_before(offset + first * self._length)
                    if self.lead is None:
                        self.lead = offset + first * self._length - self._end
                    yield result.bits[first:stop], result.crc_ok[first:stop]
                    self._end = offset + stop * self._length
            yield self._lost_before(self.finder.horizon - self._length)
        yield self._lost_before(self.finder.position)

    def _lost_before(self, offset: int) -> Batch:
        count = max(round((offset - self._end) / self._length), 0)
        self._end += count * self._length
        return np.zeros((count, self._k), np.uint8), np.zeros(count, bool)
