# SPDX-License-Identifier: GPL-3.0-or-later
"""The sizes that a chip is built from."""

from dataclasses import dataclass

from ..code.scalars import as_choice, as_flag, as_integer
from ..decoder import SYMBOL_SIZES

LIST_SIZES = (1, 2, 4, 8, 16, 32)
MAX_PROCESSING_UNITS = 1 << 20
MAX_CHANNEL_BITS = 16
ADDERS_PER_UNIT = 4
MESSAGES = ("ll", "llr")


@dataclass(frozen=True)
class Design:
    """N, L, M, q, P and Q_ch, checked. `Hardware` describes the fields."""

    n: int
    list_size: int
    symbol_size: int
    q: int
    processing_units: int
    channel_bits: int
    pcms: bool
    extra_adders: bool
    messages: str = "ll"

    @classmethod
    def checked(
        cls,
        n: int,
        list_size: int,
        symbol_size: int,
        q: int | None,
        processing_units: int,
        channel_bits: int,
        pcms: bool,
        extra_adders: bool,
        messages: str = "ll",
    ) -> "Design":
        """Raises ValueError, with the reason, for a chip that cannot be built."""
        paths = as_choice(list_size, "list_size", LIST_SIZES)
        if as_integer(symbol_size, "symbol_size") > SYMBOL_SIZES[-1]:
            raise ValueError(
                f"symbol_size={symbol_size} needs a sorter for 2**{symbol_size} candidates a path, "
                "which is impractical; use 1, 2, 4 or 8"
            )
        size = as_choice(symbol_size, "symbol_size", SYMBOL_SIZES)
        units = as_integer(processing_units, "processing_units", 1, MAX_PROCESSING_UNITS)
        if units & (units - 1):
            below = 1 << units.bit_length() - 1
            raise ValueError(
                f"processing_units={units} is not a power of two, so it cannot share out a stage's "
                f"nodes evenly; use {below} or {2 * below}"
            )
        enough = f"use processing_units >= {max(size, paths // 2)}"
        if units < size:
            raise ValueError(
                f"processing_units={units} leaves some of the symbol_size={size} MPUs without one; {enough}"
            )
        if 2 * units < paths:
            raise ValueError(
                f"processing_units={units} makes {ADDERS_PER_UNIT * units} messages a cycle, but a sorter "
                f"for list_size={paths} takes {2 * paths}; {enough}"
            )
        keep = paths if q is None else as_integer(q, "q", 1)
        bits = as_integer(channel_bits, "channel_bits", 1, MAX_CHANNEL_BITS)
        flags = as_flag(pcms, "pcms"), as_flag(extra_adders, "extra_adders")
        if not isinstance(messages, str) or messages not in MESSAGES:
            raise ValueError(f'messages must be "ll", as in the paper, or "llr", not {messages!r}')
        return cls(n, paths, size, keep, units, bits, *flags, messages)

    @property
    def name(self) -> str:
        """The sizes, and whatever else is not as in the paper."""
        sizes = f"L={self.list_size}, M={self.symbol_size}, q={self.q}, P={self.processing_units}"
        others = ", no PCMS" * (not self.pcms) + f", Q_ch={self.channel_bits}" * (self.channel_bits != 4)
        return sizes + others + ", no extra adders" * (not self.extra_adders) + ", LLR" * self.llr

    @property
    def llr(self) -> bool:
        """Whether a node is one saturating LLR, and not two LLs."""
        return self.messages == "llr"

    @property
    def llr_bits(self) -> int:
        """The width of an LLR after the channel, with its sign."""
        return self.channel_bits + 2

    @property
    def top_metric(self) -> int:
        """Where a path's metric saturates, with LLRs."""
        return (1 << self.symbol_message_bits) - 1

    @property
    def b_trans_stages(self) -> int:
        """n - m. Stage S_t has N / 2^t nodes a path."""
        return (self.n // self.symbol_size).bit_length() - 1

    @property
    def s_combs_stages(self) -> int:
        """m = log2 M."""
        return self.symbol_size.bit_length() - 1

    @property
    def precomputes(self) -> bool:
        """Whether S_1 comes from the PCMS table. With M = N there is no B-TRANS stage to look up."""
        return self.pcms and self.b_trans_stages > 0

    @property
    def shared_adders(self) -> int:
        """4P."""
        return ADDERS_PER_UNIT * self.processing_units

    @property
    def overlapping(self) -> bool:
        """Whether a symbol's 2^M L messages take several cycles, so that sorting overlaps adding."""
        return self.symbol_size > 1 and self.list_size << self.symbol_size > self.shared_adders

    @property
    def two_stage(self) -> bool:
        """Whether the first pruning stage can drop a candidate that would otherwise survive."""
        return self.q < min(self.list_size, 1 << self.symbol_size)

    def message_bits(self, stage: int) -> int:
        """The width of a message of S_t. Each stage adds two messages, so an LL grows by a bit."""
        if not self.llr:
            return self.channel_bits + stage
        if stage > self.b_trans_stages:
            return self.symbol_message_bits
        return self.llr_bits if stage else self.channel_bits + 1

    @property
    def symbol_message_bits(self) -> int:
        """The width of a message of S_n, which the sorter compares."""
        return self.channel_bits + (3 if self.llr else self.b_trans_stages + self.s_combs_stages)

    @property
    def path_bits(self) -> int:
        """log2 L."""
        return self.list_size.bit_length() - 1

    @property
    def adders(self) -> int:
        """Those in the PUs, and those outside. An LLR's PU makes a sum and both differences."""
        return (3 * self.processing_units if self.llr else self.shared_adders) + self.own_adders

    @property
    def own_adders(self) -> int:
        """The adders that S-COMBS has to itself: with LLRs all that it uses, else those beyond 4P."""
        stages = range(1, self.s_combs_stages + 1)
        if self.llr:
            return sum(min(self.s_combs_adders(i), self.s_combs_additions(i)) for i in stages)
        return max(map(self.s_combs_adders, stages), default=self.shared_adders) - self.shared_adders

    def s_combs_additions(self, stage: int) -> int:
        """The additions of S-COMBS stage 1 to m, for all paths: M / 2^i nodes of 2^(2^i) messages."""
        return self.list_size * (self.symbol_size >> stage) << (1 << stage)

    def s_combs_adders(self, stage: int) -> int:
        """The adders that work on an S-COMBS stage.

        The paper's T_S gives a stage the time that 4P adders need for one of its nodes. Where all its
        nodes do not fit in that time, the chip needs more adders, or else more cycles.
        """
        if not self.extra_adders:
            return self.shared_adders
        nodes = self.symbol_size >> stage
        return max(self.shared_adders, min(nodes * self.shared_adders, self.s_combs_additions(stage)))
