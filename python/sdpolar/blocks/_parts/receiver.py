# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up the extension's receiver, for the stream block and the PDU block alike."""

from typing import Any

from ... import _core, _glue
from ...code import FixedCode
from ...code.scalars import as_choice, as_delay, as_flag, as_integer
from ...decoder import LIST_SIZES, MAX_SHORT_LIST, MAX_THREADS, Decoder
from ...diagnosis.two_defaults import other_default
from ...packet.code import wants_longer_list
from ...polarity import signed_frames
from .base import Block
from .parameters import MAX_PACKET_BITS, Code

#: The values past a packet's end that are ignored: the padding of a last symbol of up to 8 bits.
SURPLUS = 7
#: With a `max_delay`, the soft values of a batch: the short lists take a few milliseconds for them.
_PROMPT_BATCH = 1 << 16


class Receiver:
    """Soft values to payload items, which are bytes if `packed` and else bits."""

    def __init__(
        self,
        log: _glue.FaultLog,
        code: Code,
        packed: bool,
        either_sign: bool,
        max_delay: float | None,
        options: dict[str, Any],
    ) -> None:
        self._code, self._log = code, log
        self.either_sign = as_flag(either_sign, "either_sign")
        self.max_delay = as_delay(max_delay)
        # A packet has a multiple of `unit` values.
        if isinstance(code, FixedCode):
            self.unit, most = code.coded_length, max(MAX_PACKET_BITS, code.coded_length)
        else:
            self.unit, most = 8, code.max_coded_length
        rule = _glue.LengthRule(self.unit, most, SURPLUS)
        threads = as_integer(options.get("threads", 1), "threads", 1, MAX_THREADS)
        self.native = _glue.Receiver(
            log, rule, isinstance(code, FixedCode), packed, _name_in_hint(code), self.max_delay, threads
        )
        self._configure(options)

    @property
    def decoder(self) -> Decoder:
        """With a PacketCode this is the decoder of one size, which has checked the options."""
        return self.current[0]

    def set_list_size(self, list_size: int) -> None:
        self._configure({**self._options, "list_size": list_size})

    def _configure(self, options: dict[str, Any]) -> None:
        code = self._code
        # The longest packet's decoder needs the most memory, so it is the first to be refused.
        frame = code if isinstance(code, FixedCode) else code.for_payload(code.max_payload)
        climbs = (
            self.max_delay is not None
            and as_choice(options["list_size"], "list_size", LIST_SIZES) > MAX_SHORT_LIST
        )
        decoder = Decoder(frame, **options | ({"adaptive": True} if climbs else {}))
        if isinstance(code, FixedCode):
            frames = signed_frames(decoder) if self.either_sign else decoder._frames
        else:
            frames = _core.FrameDecoders(code._native, decoder._native_options, self.either_sign)
        self.native.configure(
            frames, _batch_values(decoder.list_size) if self.max_delay is None else _PROMPT_BATCH
        )
        self.current, self._options = (decoder, frames), options
        if wants_longer_list(code, decoder.list_size):
            self._log.warn_once(
                "short_list",
                "packets of version 2 need list_size=1024, adaptive=True; "
                f"with list_size={decoder.list_size} more of them can be lost than of version 1",
            )


def _batch_values(list_size: int) -> int:
    """The soft values of a batch that is efficient, yet takes well under a second."""
    # A long list is nearly always adaptive, and then a small batch would cost more than its decoding.
    return min((1 << 25) // min(max(list_size, 8), 32), (1 << 26) // list_size)


def _name_in_hint(code: Code) -> str:
    """What the log asks the user to check the sender's code against, when nearly every frame fails."""
    other = other_default(code) if isinstance(code, FixedCode) else None
    return f"{code!r}. If {other.cause}, use {other.argument}" if other else repr(code)


class Decoding(Block):
    """The counters and the setter that both decoder blocks have."""

    _receiver: Receiver

    def frame_count(self) -> int:
        """How many frames have been decoded, failed ones included."""
        return self._receiver.native.frame_count()

    def failure_count(self) -> int:
        """How many frames have failed."""
        return self._receiver.native.failure_count()

    def cut_short_count(self) -> int:
        """How many packets have failed with longer lists left untried, because of `max_delay`."""
        return self._receiver.native.cut_short_count()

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
