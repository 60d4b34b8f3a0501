# SPDX-License-Identifier: GPL-3.0-or-later
"""The unit of work: numbered batches of frames, whose counts are the same wherever they run."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .. import _core
from ..code import BlockCode, FixedCode
from ..decoder import Decoder
from .channel import Channel
from .own_channel import OwnChannel

#: `gr::sdpolar::sim::tally`
TALLY = np.dtype([(name, np.int64) for name in ("frame_errors", "bit_errors", "undetected", "nanoseconds")])


class Link:
    """A code, a channel and the decoders that all hear the same noise. Threads may share one."""

    def __init__(
        self,
        code: FixedCode,
        decoders: list[Decoder],
        channel: Channel | OwnChannel,
        interleave: bool,
        batch_frames: int = 0,
    ) -> None:
        self.code, self.decoders, self.channel, self.interleave = code, decoders, channel, interleave
        segment = code.segment
        # Enough codewords to fill the decoder's lanes, and few enough to stay in the cache.
        # Seeded counts depend on this size, so it is part of the result format.
        fitting = (1 << 16) >> (segment.coded_length - 1).bit_length()
        codewords = max(fitting, min(64, (1 << 22) // segment.coded_length))
        self.batch_frames = batch_frames or max(1, codewords // code.segment_count)

        air_length = code.coded_length + -code.coded_length % channel.bits_per_symbol
        self.air_length = air_length
        places = code.split_soft(np.arange(code.coded_length, dtype=np.float32)).ravel().astype(np.uint32)
        if interleave:
            # RandomState's streams are frozen across NumPy releases.
            places = np.random.RandomState(0).permutation(air_length).astype(np.uint32)[places]
            if code.segment_count == 1 and places.size == air_length:
                # The encoder and the decoder reorder bits anyway, so they can interleave for nothing.
                segment = _reordered(segment, np.argsort(places))
                decoders = [decoder.with_code(segment) for decoder in decoders]
                places.sort()
        in_order = np.array_equal(places, np.arange(air_length))
        self._native = _core.Link(
            segment.native,
            [decoder._native for decoder in decoders],
            codewords=code.segment_count,
            filler=code.segment_count * segment.k - code.k,
            air_length=air_length,
            places=places[:0] if in_order else places,
            batch_frames=self.batch_frames,
        )

    def run(
        self, level: float, key: int, first_batch: int, frames: int, stop: Callable[[], bool] | None = None
    ) -> np.ndarray:
        """`TALLY` records of shape (batches, decoders). The last batch may be short.

        A long decoding asks `stop` now and then, and a true answer raises `InterruptedError`.
        """
        tallies = np.zeros((-(-frames // self.batch_frames), len(self.decoders)), TALLY)
        path: _core.Channel | partial[np.ndarray] = (
            partial(self.channel.send_batch, level, key, self.air_length)
            if isinstance(self.channel, OwnChannel)
            else self.channel.native(level)
        )
        self._native.run(path, key, first_batch, frames, tallies, stop)
        return tallies

    def __reduce__(self) -> tuple[object, ...]:
        return Link, (self.code, self.decoders, self.channel, self.interleave, self.batch_frames)


def _reordered(code: BlockCode, order: np.ndarray) -> BlockCode:
    sent, scrambling = np.asarray(code.layout.sent), np.asarray(code.layout.scrambling)
    return BlockCode(replace(code.layout, sent=sent[order], scrambling=scrambling[order[: scrambling.size]]))
