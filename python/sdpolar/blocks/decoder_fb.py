# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream decoder."""

from typing import Any

import numpy as np

from .. import _glue
from ..boundary import FrameFinder, confirmations, has_false_boundaries
from ..code import FixedCode
from ..code.arrays import Soft
from ..code.scalars import as_flag
from ..decoder import Result
from ._parts.packets import Packets, frame_starts
from ._parts.parameters import Code, as_code, as_length_key, buffer_sizes
from ._parts.receiver import Decoding, Received, Receiver
from ._parts.status import STATUS_ITEM
from ._parts.stream import StreamBlock
from ._parts.tagged import TaggedInput


class decoder_fb(StreamBlock, Decoding):
    """Decodes a stream of soft values: positive means 1, at any scale.

    The optional second output has a status record for every frame, for `latency_sidecar`.

    Args:
        code: the sender's code.
        list_size, symbol_size, q, decoder_options: as for `Decoder`.
        len_tag_key: the key of the length tags, or "" for an untagged stream.
        packed: put out bytes, MSB first, not one bit to an item.
        on_failure: "drop" a packet in which any frame failed, or keep it and "tag" it.
        either_sign: accept inverted frames too, for the price of one CRC bit.
        find_boundary: on an untagged stream, search for the frame boundary while frames keep failing.
            `None` does so if the CRC can prove one.
        buffer_frames: the frames that the input buffer holds. Large batches are faster, and no frame
            ever waits for one to fill.
    """

    def __init__(
        self,
        code: Code,
        list_size: int = 4,
        symbol_size: int = 8,
        q: int | None = None,
        len_tag_key: str = "packet_len",
        packed: bool = False,
        on_failure: str = "drop",
        *,
        either_sign: bool = False,
        find_boundary: bool | None = None,
        buffer_frames: int = 2048,
        **decoder_options: Any,
    ) -> None:
        super().__init__("sdpolar_decoder_fb", [np.float32], [np.uint8, STATUS_ITEM], required=1)
        packed = as_flag(packed, "packed")
        self.code = as_code(code, packed)
        self.len_tag_key = as_length_key(len_tag_key, code)
        if on_failure not in ("drop", "tag"):
            raise ValueError(f'on_failure={on_failure!r} is not supported; use "drop" or "tag"')
        self.on_failure = on_failure
        options = {"list_size": list_size, "symbol_size": symbol_size, "q": q, **decoder_options}
        self._receiver = Receiver(self, code, packed, either_sign, options)
        self._searching = find_boundary is None or as_flag(find_boundary, "find_boundary")
        if find_boundary and len_tag_key:
            raise ValueError('find_boundary is for untagged streams; set len_tag_key=""')
        if find_boundary and self._confirmations() is None:
            raise ValueError(
                "find_boundary needs a CRC that noise seldom passes; use a longer CRC or a shorter list"
            )
        if not len_tag_key and isinstance(code, FixedCode) and has_false_boundaries(code):
            self._searching = bool(find_boundary)
            self.logger.warn(
                f"each segment of {code!r} has a CRC of its own, so a stream that starts at a frame's second "
                "segment gives wrong frames that pass. Start on a frame's boundary, or use length tags"
            )
        self._moves = 0
        self._frame_out = code.k // (8 if packed else 1) if isinstance(code, FixedCode) else 0
        frames, coded, payload = buffer_sizes(code, packed, buffer_frames)
        self.ask_for_buffers(coded, [payload, min(2 * frames, 1 << 15)])

    def boundary_moves(self) -> int:
        """How often the search has moved the frame boundary."""
        return self._moves

    def restart(self) -> None:
        receiver = self._receiver
        self._tagged = TaggedInput(self, np.float32, receiver.unit, receiver.max_items)
        if not self.len_tag_key:
            self._finder = FrameFinder(self._decode_untagged, receiver.unit, None)

    def take(self, items: np.ndarray) -> None:
        if self.len_tag_key:
            packets = self._tagged.read(items, self.batch_items, items.size)
            if packets.lengths.size:
                self._send(packets, self._receiver.decode(packets))
            self._tags.forget(self.position - self._tagged.held)
        else:
            self._take_untagged(items[: self.batch_items])

    def _take_untagged(self, items: np.ndarray) -> None:
        finder, length = self._finder, self._receiver.unit
        # One decoder for the whole call, though another thread may change the list size.
        self._decoder = self._receiver.decoder
        finder.confirmations = self._confirmations()
        moves = finder.moves
        runs = finder.push(items)
        self.accept(items.size)
        for offset, count, result in runs:
            frames = Packets(items[:0], np.full(count, length), offset + length * np.arange(count))
            self._send(frames, self._receiver.deliver(self._decoder, result, frames))
        self._moves += finder.moves - moves
        self._tags.forget(finder.horizon)

    def _decode_untagged(self, frames: Soft) -> Result:
        return self._receiver.decode_frames(self._decoder, frames)

    def _confirmations(self) -> int | None:
        return confirmations(self._receiver.decoder, self._receiver.either_sign) if self._searching else None

    def unfinished(self) -> bool:
        return bool(self._tagged.held if self.len_tag_key else self._finder.unfinished)

    def finish(self) -> None:
        if self.len_tag_key:
            self._tagged.abandon()
        else:
            held, length = self._finder.unfinished, self._receiver.unit
            self.note_fault("cut_short", f"the stream ended after {held} of a frame's {length} soft values")
            self.restart()

    def _send(self, packets: Packets, received: Received) -> None:
        payload, passed, records = received
        if self.on_failure == "drop":
            self.emit(packets, payload.only(passed), self._receiver.unit)
        else:
            offsets = self.emit(packets, payload, self._receiver.unit)
            kept, failed = payload.lengths > 0, ~records["crc_ok"]
            _glue.add_tags(self.gateway, "crc_ok", offsets[kept], passed[kept].astype(np.int64), True)
            starts = frame_starts(offsets, payload.frames, self._frame_out)
            _glue.add_tags(self.gateway, "failed_frame", starts[failed], records["frame"][failed], False)
        if len(self._outlets) > 1:
            self._outlets[1].push(records)
