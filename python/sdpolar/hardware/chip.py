# SPDX-License-Identifier: GPL-3.0-or-later
"""A chip for a code."""

import dataclasses
from typing import Any

from numpy.typing import ArrayLike

from .._support.files import FilePath
from .._support.set_once import SetOnce
from ..code.arrays import Soft, as_soft
from ..code.fixed import FixedCode, count_frozen_symbols
from ..code.scalars import as_real
from . import quantiser, timing
from .components import Components, count_components
from .design import Design
from .rtl import verilated
from .rtl.folder import write_folder
from .rtl.sources import buildable, core_sources
from .simulator import Run, simulate

#: A few minutes of simulation, and a trace of a few hundred megabytes.
MAX_SIMULATED_CYCLES = 1 << 21


class Hardware(SetOnce):
    """The paper's symbol-decision list decoder, built for one code.

    A code of several segments is decoded one segment after another.

    Args:
        code: a `PolarCode`, or any other code of a fixed size.
        list_size: L, the paths kept.
        symbol_size: M, the bits decided at once. 1 is the paper's bit-decision baseline.
        q: the candidates that each path keeps in the first pruning stage. `None` means L.
        processing_units: P, in all MPUs together: a power of two, at least M and at least L/2.
        clock_mhz: the clock rate.
        pcms: store every value that the first stage can take, in place of the channel.
        channel_bits: Q_ch, the width of a channel log-likelihood.
        extra_adders: where 4P adders cannot do the early S-COMBS stages in the paper's T_S, add the
            adders that are missing. False takes more cycles instead. The paper's designs need neither.
        messages: "ll" for the paper's pairs of log-likelihoods, or "llr" for saturating ratios, which make
            a much smaller and faster circuit with the same cycles.
    """

    _set_once = ("code", *(field.name for field in dataclasses.fields(Design)))

    def __init__(
        self,
        code: FixedCode,
        list_size: int = 4,
        symbol_size: int = 8,
        q: int | None = None,
        processing_units: int = 64,
        clock_mhz: float = 500.0,
        pcms: bool = True,
        channel_bits: int = 4,
        extra_adders: bool = True,
        messages: str = "ll",
    ) -> None:
        if not isinstance(code, FixedCode):
            raise TypeError(f"code must be a PolarCode or another code of a fixed size, not {code!r}")
        if not 1e-6 <= as_real(clock_mhz, "clock_mhz") <= 1e6:
            raise ValueError(f"clock_mhz={clock_mhz} is no clock rate; use megahertz, from 1e-6 to 1e6")
        n = code.segment.n
        design = Design.checked(
            n, list_size, symbol_size, q, processing_units, channel_bits, pcms, extra_adders, messages
        )
        self.code = code
        self.design = design
        self.list_size = design.list_size
        self.symbol_size = design.symbol_size
        self.q = design.q
        self.processing_units = design.processing_units
        self.clock_mhz = float(clock_mhz)
        self.pcms = design.pcms
        self.channel_bits = design.channel_bits
        self.extra_adders = design.extra_adders
        self.messages = design.messages

        #: The symbols of one segment, and those among them whose bits are all frozen.
        self.symbols = n // design.symbol_size
        self.frozen_symbols = count_frozen_symbols(code.segment, design.symbol_size)
        #: T_S and T_N: the cycles of S-COMBS and of pruning, for a symbol that is not all frozen.
        self.s_combs_per_symbol = timing.s_combs_cycles(design)
        self.pruning_per_symbol = timing.pruning_cycles(design)
        decided = code.segment_count * (self.symbols - self.frozen_symbols)
        self.breakdown = timing.Breakdown(
            b_trans=code.segment_count * timing.b_trans_cycles(design),
            s_combs=decided * self.s_combs_per_symbol,
            pruning=decided * self.pruning_per_symbol,
        )

    @property
    def cycles(self) -> int:
        """The clock cycles of one frame, whatever the noise."""
        return self.breakdown.total

    @property
    def microseconds(self) -> float:
        """The latency of one frame."""
        return self.cycles / self.clock_mhz

    @property
    def coded_mbps(self) -> float:
        """Coded bits a microsecond, frame after frame: the throughput that the paper quotes."""
        return self.code.coded_length / self.microseconds

    @property
    def payload_mbps(self) -> float:
        """Payload bits a microsecond, frame after frame."""
        return self.code.k / self.microseconds

    @property
    def schedule(self) -> str:
        """Either "serial", with a folded sorter, or "overlapping", with a pipelined tree."""
        return "overlapping" if self.design.overlapping else "serial"

    @property
    def memory_bits(self) -> int:
        """The bits of message memory: the paper's B_PCMS, or B_LL without PCMS, or their like for LLRs."""
        n, paths, bits = self.design.n, self.list_size, self.channel_bits
        log_n = n.bit_length() - 1
        if self.design.llr and self.pcms:
            return n // 2 * (3 * bits + 5) + paths * (n // 2 - 2) * self.design.llr_bits
        if self.design.llr:
            return n * (bits + 1) + paths * (n - 2) * self.design.llr_bits
        if self.pcms:
            return 3 * n * (bits + 1) + paths * n * (bits + 3) - 4 * paths * (log_n + bits + 1)
        return 2 * (paths + 1) * n * bits + 4 * paths * (n - log_n - bits - 1)

    @property
    def components(self) -> Components:
        """What the simulated chip is made of."""
        return count_components(self.design)

    def quantise(self, soft: ArrayLike) -> Soft:
        """Soft values of shape (..., coded_length) as the chip sees them: whole numbers, of size < 2^Q_ch.

        Each codeword is scaled by its own median size, unless it holds such numbers already.
        """
        return quantiser.quantise(self.code, as_soft(soft, self.code.coded_length), self.channel_bits)

    def simulate(self, soft: ArrayLike) -> Run:
        """Decodes one frame of soft values clock by clock, in the chip's own fixed point."""
        if self.cycles > MAX_SIMULATED_CYCLES:
            raise ValueError(
                f"a frame takes {self.cycles} cycles, and the simulator's limit is {MAX_SIMULATED_CYCLES}; "
                "use a shorter code or more processing units"
            )
        return simulate(self.code, self.design, self.clock_mhz, soft)

    def write_rtl(self, folder: FilePath) -> None:
        """Writes this chip as SystemVerilog into `folder`/src, beside a test bench and a page on both.

        A code or design that the core does not cover raises `ValueError`.
        """
        write_folder(buildable(self.code, self.design), self.design, folder)

    def simulate_rtl(
        self, soft: ArrayLike, *, decisions: bool = False, progress: bool = True
    ) -> verilated.RtlRun:
        """Sends frames of shape (..., n), quantised and back to back, through the core under Verilator.

        Args:
            decisions: also record the survivors of every symbol.
            progress: say on stderr when a build starts, and every few seconds how far the frames are.
        """
        code = buildable(self.code, self.design)
        levels = self.quantise(soft)
        program = verilated.built(core_sources(code, self.design), progress)
        orders = verilated.beats_of(levels.reshape(-1, code.n))
        run = verilated.drive(program, self.design, code.k, orders, decisions=decisions, progress=progress)
        shape = levels.shape[:-1]
        flags: list[Any] = [each.reshape(shape)[()] for each in (run.crc_ok, run.cycles, run.delivered)]
        crc_ok, cycles, delivered = flags
        return verilated.RtlRun(run.bits.reshape(*shape, code.k), crc_ok, cycles, delivered, run.decisions)

    def __repr__(self) -> str:
        return (
            f"Hardware({self.code!r}, list_size={self.list_size}, symbol_size={self.symbol_size}, "
            f"q={self.q}, processing_units={self.processing_units}, clock_mhz={self.clock_mhz}, "
            f"pcms={self.pcms}, channel_bits={self.channel_bits}, extra_adders={self.extra_adders}"
            + (f", messages={self.messages!r})" if self.design.llr else ")")
        )
