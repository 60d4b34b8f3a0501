# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream decoder."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _glue
from ..boundary import MAX_VALUES, FrameFinder, confirmations, has_false_boundaries, search_decoder
from ..code import FixedCode
from ..code.scalars import as_flag
from ..decoder import Decoder
from ..polarity import SignedResult, decoding
from ._parts.parameters import Code, as_code, as_length_key, buffer_sizes
from ._parts.receiver import Decoding, Receiver
from ._parts.status import STATUS_ITEM
from ._parts.stream import CALLED_PRODUCE, StreamBlock

_NO_SIGNS = (np.empty(0, np.uint8),) * 2
#: With a `max_delay`, the soft values of one search for the boundary: a few milliseconds' work.
_PROMPT_SEARCH = 1 << 18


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
        max_delay: the most seconds for a packet. Lists over 32 are then adaptive, and get only the time that
            is left over. `None` never looks at the clock.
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
        max_delay: float | None = None,
        **decoder_options: Any,
    ) -> None:
        super().__init__("sdpolar_decoder_fb", [np.float32], [np.uint8, STATUS_ITEM], required=(1, 1))
        packed = as_flag(packed, "packed")
        self.code = as_code(code, packed)
        self.len_tag_key = as_length_key(len_tag_key, code)
        if on_failure not in ("drop", "tag"):
            raise ValueError(f'on_failure={on_failure!r} is not supported; use "drop" or "tag"')
        self.on_failure = on_failure
        options = {"list_size": list_size, "symbol_size": symbol_size, "q": q, **decoder_options}
        self._receiver = Receiver(self.fault_log, code, packed, either_sign, max_delay, options)
        self._searching = find_boundary is None or as_flag(find_boundary, "find_boundary")
        if find_boundary and len_tag_key:
            raise ValueError('find_boundary is for untagged streams; set len_tag_key=""')
        if find_boundary and confirmations(self._receiver.decoder, self._receiver.either_sign) is None:
            raise ValueError(
                "find_boundary needs a CRC that noise seldom passes; use a longer CRC "
                "(in a TunedCode, more detection_bits) or a shorter list"
            )
        if not len_tag_key and isinstance(code, FixedCode) and has_false_boundaries(code):
            self._searching = bool(find_boundary)
            self.logger.warn(
                f"each segment of {code!r} has a CRC of its own, so a stream that starts at a frame's second "
                "segment gives wrong frames that pass. Start on a frame's boundary, or use length tags"
            )
        self._moves = 0
        self._finder: FrameFinder | None = None
        self._finding_with: Decoder | None = None
        self._expansion = code.rate / (8 if packed else 1)
        self._stream: _glue.StreamDecoder = _glue.StreamDecoder(
            self.gateway, self._receiver.native, self.len_tag_key, self._expansion, on_failure == "tag"
        )
        frames, coded, payload = buffer_sizes(code, packed, buffer_frames)
        # Only packets of one size share a vector, so a batch of mixed sizes must be larger to fill them.
        more = 1 if isinstance(code, FixedCode) else 4
        self._input_items = more * coded
        self._ask_for_input(self._input_items)
        self.ask_for_outputs([more * payload, min(2 * more * frames, 1 << 15)])

    def boundary_moves(self) -> int:
        """How often the search has moved the frame boundary."""
        return self._moves

    def set_max_output_buffer(self, *arguments: int) -> None:
        """As for any block. The input buffer shrinks to match, or the frames would queue there."""
        super().set_max_output_buffer(*arguments)
        most = self._max_buffers[0] / self._expansion
        self._ask_for_input(min(self._input_items, int(most)) if most > 0 else self._input_items)

    def _ask_for_input(self, items: int) -> None:
        # A block's only say in its input buffer: that holds the input of two outputs, by this rate. The
        # scheduler has no other use for the rate, since the tags are moved here.
        self.set_relative_rate(1, items // 2 + 1)

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        if self.len_tag_key:
            return super().general_work(input_items, output_items)
        stream, items, offered = self._stream, input_items[0], len(output_items[0])
        if count := stream.window(items.size, offered):
            with self.surviving(), contextlib.suppress(InterruptedError):
                self._take_untagged(items[:count])
        elif not items.size and self.held_items() and stream.at_end():
            held = f"{self.held_items()} of a frame's {self._receiver.unit}"
            self.note_fault("cut_short", f"the stream ended after {held} soft values")
            self._finder = None
        stream.flush(count, offered)
        return CALLED_PRODUCE

    def held_items(self) -> int:
        return self._finder.unfinished if self._finder else 0

    def stop(self) -> bool:
        super().stop()
        self._finder = None
        return True

    def _take_untagged(self, items: np.ndarray) -> None:
        # One decoder for the whole call, though another thread may change the list size.
        decoder, code = self._receiver.current
        signed, short = self._receiver.either_sign, self._receiver.max_delay is not None
        most = _PROMPT_SEARCH if short else MAX_VALUES
        finder = self._finder or FrameFinder(decoder.decode, self._receiver.unit, None, max_values=most)
        if finder is not self._finder or decoder is not self._finding_with:
            finder.decode = decoding(decoder, signed, short_lists=short, stop=_glue.asked_to_stop)
            finder.probe = decoding(search_decoder(decoder), signed, stop=_glue.asked_to_stop)
            finder.confirmations = confirmations(decoder, signed) if self._searching else None
            self._finder, self._finding_with = finder, decoder
        moves = finder.moves
        runs = finder.push(items)
        self._stream.keep_tags(items.size)
        for offset, count, result in runs:
            signs = (result._inverted, result.extra_passes) if isinstance(result, SignedResult) else _NO_SIGNS
            self._stream.send_found(
                code, offset, finder._frames_from(offset, count), result.bits, result.status, *signs
            )
        self._moves += finder.moves - moves
        self._stream.forget_tags(finder.horizon)
