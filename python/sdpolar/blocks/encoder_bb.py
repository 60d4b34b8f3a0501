# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream encoder."""

import numpy as np

from .. import _glue
from ..code.scalars import as_flag
from ._parts.parameters import Code, as_code, as_length_key, buffer_sizes
from ._parts.stream import StreamBlock
from ._parts.transmitter import make_transmitter

#: The coded bits that may wait for a slow consumer before the next packet starts: half of GNU Radio's
#: usual buffer, so that with that packet they are no more than gr-fec's encoder queues.
_SLOW_QUEUE = 1 << 15


class encoder_bb(StreamBlock):
    """Encodes a stream of payload bits or bytes to coded bits, one to an item.

    Args:
        code: a `PacketCode`, or a fixed code such as a `PolarCode` or `TunedCode`: then a packet becomes as
            many codewords as it needs, and zeros fill the last.
        len_tag_key: the key of the length tags, or "" for an untagged stream.
        packed: the input is bytes, MSB first, not one bit to an item.
        buffer_frames: the most frames that the output buffer holds. Only a fast consumer gets so many.
    """

    def __init__(
        self, code: Code, len_tag_key: str = "packet_len", packed: bool = False, *, buffer_frames: int = 512
    ) -> None:
        super().__init__("sdpolar_encoder_bb", [np.uint8], [np.uint8], required=(1, 1))
        packed = as_flag(packed, "packed")
        self.code = as_code(code, packed)
        self.len_tag_key = as_length_key(len_tag_key, code)
        self._transmitter = make_transmitter(self.fault_log, code, packed)
        expansion = (8 if packed else 1) / code.rate
        self._stream: _glue.StreamEncoder = _glue.StreamEncoder(
            self.gateway, self._transmitter, self.len_tag_key, expansion
        )
        _, coded, _ = buffer_sizes(code, packed, buffer_frames)
        self._stream.least_queue = min(coded, _SLOW_QUEUE)
        self.ask_for_outputs([coded])

    def frame_count(self) -> int:
        """How many frames have been encoded."""
        return self._transmitter.frame_count()

    def set_min_output_buffer(self, *arguments: int) -> None:
        """As for any block. The buffer then fills whole, behind a slow consumer too."""
        self.gateway.set_min_output_buffer(*arguments)
        self._stream.least_queue = max(self.min_output_buffer(0), _SLOW_QUEUE)
