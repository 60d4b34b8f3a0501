# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream encoder."""

import math

import numpy as np

from ..code import FixedCode
from ..code.scalars import as_flag
from ._parts.packets import Packets
from ._parts.parameters import Code, as_code, as_length_key, buffer_sizes
from ._parts.stream import StreamBlock
from ._parts.tagged import TaggedInput
from ._parts.transmitter import Transmitter

#: About the most coded bits that one call makes from small packets, whatever the rate.
_BATCH_BITS = 1 << 20


class encoder_bb(StreamBlock):
    """Encodes a stream of payload bits or bytes to coded bits, one to an item.

    Args:
        code: a `PolarCode`, a `PacketCode` or a 5G NR channel. With a fixed code a packet becomes as
            many codewords as it needs, and zeros fill the last.
        len_tag_key: the key of the length tags, or "" for an untagged stream.
        packed: the input is bytes, MSB first, not one bit to an item.
        buffer_frames: the frames that each buffer holds. Large batches are faster, and no frame ever
            waits for one to fill.
    """

    def __init__(
        self, code: Code, len_tag_key: str = "packet_len", packed: bool = False, *, buffer_frames: int = 512
    ) -> None:
        super().__init__("sdpolar_encoder_bb", [np.uint8], [np.uint8], required=1)
        packed = as_flag(packed, "packed")
        self.code = as_code(code, packed)
        self.len_tag_key = as_length_key(len_tag_key, code)
        self._transmitter = Transmitter(self, code, packed)
        _, coded, payload = buffer_sizes(code, packed, buffer_frames)
        self.ask_for_buffers(payload, [coded])
        self._max_items = min(self.batch_items, math.ceil(_BATCH_BITS * code.rate / (8 if packed else 1)))
        self._max_packets = 1 + _BATCH_BITS // (code.coded_length if isinstance(code, FixedCode) else 64)

    def frame_count(self) -> int:
        """How many frames have been encoded."""
        return self._transmitter.frame_count

    def restart(self) -> None:
        unit, max_items = self._transmitter.unit, self._transmitter.max_items
        self._tagged = TaggedInput(self, np.uint8, unit, max_items, " bits; to send bytes, set packed=True")
        self._untagged = np.empty(0, np.uint8)

    def take(self, items: np.ndarray) -> None:
        if self.len_tag_key:
            self._send(self._tagged.read(items, self._max_items, self._max_packets))
        else:
            items = items[: self._max_items]
            self._untagged = np.concatenate([self._untagged, items])
            self.accept(items.size)
            self._send_untagged(self._untagged.size - self._untagged.size % self._transmitter.frame_items)

    def unfinished(self) -> bool:
        return bool(self._tagged.held or self._untagged.size)

    def finish(self) -> None:
        self._tagged.abandon()
        self._send_untagged(self._untagged.size)

    def _send_untagged(self, count: int) -> None:
        if count:
            # Each frame is a packet, or the place of `tx_eob` would depend on where the input was cut.
            starts = np.arange(0, count, self._transmitter.frame_items, dtype=np.int64)
            offsets = starts + (self.position - self._untagged.size)
            frames = Packets(self._untagged[:count], np.diff(starts, append=count), offsets)
            self._untagged = self._untagged[count:]
            self._send(frames)

    def _send(self, packets: Packets) -> None:
        if packets.lengths.size:
            self.emit(packets, self._transmitter.encode(packets), self._transmitter.frame_items)
        self._tags.forget(self.position - self._tagged.held - self._untagged.size)
