# SPDX-License-Identifier: GPL-3.0-or-later
"""Encodes batches of packets, for the stream block and the PDU block alike."""

import numpy as np

from ...code import FixedCode
from ...code.arrays import Bits
from .base import Block
from .packets import Converted, Packets, joined
from .parameters import MAX_PACKET_BITS, Code


class Transmitter:
    """Payload items, which are bytes if `packed` and else bits, to coded bits. It logs through `block`."""

    def __init__(self, block: Block, code: Code, packed: bool) -> None:
        self._block, self._code, self._packed = block, code, packed
        self.frame_count = 0
        bits_per_item = 8 if packed else 1
        # A packet has a multiple of `unit` items, up to `max_items`. A fixed code's frame has `frame_items`.
        if isinstance(code, FixedCode):
            self.unit, self.frame_items = 1, code.k // bits_per_item
            self.max_items = max(1, MAX_PACKET_BITS // code.coded_length) * self.frame_items
        else:
            self.unit, self.frame_items = 8 // bits_per_item, 0
            self.max_items = code.max_payload * self.unit

    def encode(self, packets: Packets) -> Converted:
        """Encodes one or more packets, whose lengths the caller has checked."""
        if self._packed:
            packets = Packets(np.unpackbits(packets.items), 8 * packets.lengths, packets.offsets)
        elif packets.items.max() > 1:
            self._block.note_fault(
                "not_bits",
                "the input has bytes other than 0 and 1, and only the lowest bit of each is sent; "
                "to send bytes, set packed=True",
            )
            packets = packets._replace(items=packets.items & 1)
        code = self._code
        if isinstance(code, FixedCode):
            frames = -(-packets.lengths // code.k)
            bits = packets.items
            if frames.sum() * code.k > bits.size:
                bits = joined([self._padded(rows, code.k) for _, rows in packets.runs()], np.uint8)
            coded, lengths = code.encode(bits.reshape(-1, code.k)).ravel(), frames * code.coded_length
        else:
            frames, lengths, parts = np.ones_like(packets.lengths), np.empty_like(packets.lengths), []
            for which, rows in packets.runs():
                words = code.for_payload(rows.shape[1] // 8).encode(rows)
                lengths[which] = words.shape[1]
                parts.append(words.ravel())
            coded = joined(parts, np.uint8)
        self.frame_count += int(frames.sum())
        return Converted(coded, lengths, frames)

    def _padded(self, rows: Bits, k: int) -> Bits:
        count, length = rows.shape
        if length % k:
            self._block.warn_once(
                "padding",
                f"a packet of {length} bits does not fill its last codeword of k={k}, so it is padded with "
                "zeros, which the receiver will deliver too; PacketCode carries any length exactly",
            )
        padded = np.zeros((count, length + -length % k), np.uint8)
        padded[:, :length] = rows
        return padded.ravel()
