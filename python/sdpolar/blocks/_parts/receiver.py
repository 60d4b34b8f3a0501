# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes batches of packets, for the stream block and the PDU block alike."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...code import FixedCode
from ...code.arrays import Soft
from ...code.scalars import as_flag
from ...decoder import Decoder, Result
from ...polarity import check_either_sign, decode_either_sign
from .base import Block
from .packets import Converted, Packets, frame_starts, joined, starts_of
from .parameters import MAX_PACKET_BITS, Code
from .status import FRAME_STATUS, make_records

#: The log gets its hint when nine in ten of at least this many frames have failed.
HINT_FRAMES = 20


class Received(NamedTuple):
    """A batch's payloads, whether each packet passed, and a status record for each frame."""

    payload: Converted
    passed: NDArray[np.bool_]
    records: np.ndarray


class Receiver:
    """Soft values to payload items, which are bytes if `packed` and else bits. It logs through `block`."""

    def __init__(
        self, block: Block, code: Code, packed: bool, either_sign: bool, options: dict[str, Any]
    ) -> None:
        self._block, self._code, self._packed = block, code, packed
        self.either_sign = as_flag(either_sign, "either_sign")
        self.frame_count = self.failure_count = 0
        self._counts_at_last_look = (0, 0)
        # A packet has a multiple of `unit` values, up to `max_items`.
        if isinstance(code, FixedCode):
            self.unit = code.coded_length
            self.max_items = max(MAX_PACKET_BITS, code.coded_length)
        else:
            self.unit, self.max_items = 8, code.max_coded_length
        self._configure(options)
        if self.either_sign:
            check_either_sign(self.decoder.code)

    def set_list_size(self, list_size: int) -> None:
        self._configure({**self._options, "list_size": list_size})

    def _configure(self, options: dict[str, Any]) -> None:
        code = self._code
        #: With a PacketCode this is the decoder of one size, which has checked the options.
        self.decoder = Decoder(code if isinstance(code, FixedCode) else code.for_payload(32), **options)
        self._options = options

    def decode_frames(self, decoder: Decoder, frames: Soft) -> Result:
        """Decodes rows of soft values, without counting them."""
        return decode_either_sign(decoder, frames) if self.either_sign else decoder.decode(frames)

    def decode(self, packets: Packets) -> Received:
        """Decodes one or more packets, whose lengths the caller has checked against `unit`."""
        if isinstance(self._code, FixedCode):
            decoder = self.decoder
            result = self.decode_frames(decoder, packets.items.reshape(-1, self.unit))
            return self.deliver(decoder, result, packets)
        frames, lengths = np.zeros_like(packets.lengths), np.zeros_like(packets.lengths)
        passed, items, records = np.zeros(frames.size, bool), [], []
        for which, rows in packets.runs():
            try:
                decoder = self._code.decoder_for(rows.shape[1], **self._options)
            except ValueError as error:
                self._block.note_fault("wrong_size", f"a packet is skipped: {error}", len(rows))
                continue
            run = Packets(rows, packets.lengths[which], packets.offsets[which])
            part = self.deliver(decoder, self.decode_frames(decoder, rows), run)
            frames[which], lengths[which], passed[which] = 1, part.payload.lengths, part.passed
            items.append(part.payload.items)
            records.append(part.records)
        payload = Converted(joined(items, np.uint8), lengths, frames)
        return Received(payload, passed, joined(records, FRAME_STATUS))

    def deliver(self, decoder: Decoder, result: Result, packets: Packets) -> Received:
        """Numbers and counts the frames of `packets`, which are the first of `result`."""
        code = decoder.code
        frames = packets.lengths // code.coded_length
        count = int(frames.sum())
        records = make_records(decoder, result)[:count]
        records["frame"] = np.arange(self.frame_count, self.frame_count + count)
        records["offset"] = frame_starts(packets.offsets, frames, code.coded_length)
        self.frame_count += count
        self.failure_count += count - int(np.count_nonzero(records["crc_ok"]))
        self._advise(result)
        bits = result.bits[:count].ravel()
        if self._packed:
            payload = Converted(np.packbits(bits), frames * (code.k // 8), frames)
        else:
            payload = Converted(bits, frames * code.k, frames)
        return Received(payload, np.logical_and.reduceat(records["crc_ok"], starts_of(frames)), records)

    def _advise(self, result: Result) -> None:
        if result.status["hard_input"].any():
            self._block.warn_once(
                "hard_input",
                "the input is all zeros and ones, which looks like hard bits; 0 is an erasure here, so map "
                "bits to -1 and +1, or better, pass the demodulator's soft values",
            )
        frames = self.frame_count - self._counts_at_last_look[0]
        failures = self.failure_count - self._counts_at_last_look[1]
        if frames < HINT_FRAMES:
            return
        self._counts_at_last_look = (self.frame_count, self.failure_count)
        if 10 * failures >= 9 * frames:
            self._block.warn_once(
                "failing",
                f"{failures} of the last {frames} frames failed. Unless the signal is weak, check the sign "
                "(positive must mean 1; either_sign=True takes both), the order of the bits in each "
                f"modulation symbol, the frame boundary, and that the sender's code is {self._code!r}. "
                "`sdpolar decode --diagnose` tries the usual mix-ups on a recording.",
            )


class Decoding(Block):
    """The counters and the setter that both decoder blocks have."""

    _receiver: Receiver

    def frame_count(self) -> int:
        """How many frames have been decoded, failed ones included."""
        return self._receiver.frame_count

    def failure_count(self) -> int:
        """How many frames have failed."""
        return self._receiver.failure_count

    def frame_error_rate(self) -> float:
        """The share of the frames that failed; 0 before the first."""
        return self.failure_count() / max(1, self.frame_count())

    def list_size(self) -> int:
        return self._receiver.decoder.list_size

    def set_list_size(self, list_size: int, strict: bool = True) -> None:
        """Takes effect from the next frames on. Any thread may call it.

        A bad size changes nothing. It raises, or with `strict=False` is logged: an exception from a Qt
        widget's callback would end the program.
        """
        try:
            self._receiver.set_list_size(list_size)
        except (ValueError, TypeError) as error:
            if strict:
                raise
            self.note_fault("bad_setting", f"the list size stays {self.list_size()}: {error}")
