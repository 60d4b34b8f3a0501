# SPDX-License-Identifier: GPL-3.0-or-later
"""Synthesised designs side by side: their table, the paper's claims as ratios, and a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._support.columns import aligned
from .._support.figures import new_figure
from . import published
from .chip import Hardware
from .rtl.synthesis import Synthesis

#: M and q of the design with LLRs that stands beside the paper's.
LEAN = (4, 2)
# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7", "#f0e442", "#999999")


@dataclass(frozen=True)
class Built:
    """A chip and its synthesis. Throughput counts coded bits, as the paper's does."""

    chip: Hardware
    result: Synthesis

    @property
    def coded_mbps(self) -> float:
        return 1e3 * self.chip.code.coded_length / (self.chip.cycles * self.result.period_ns)

    @property
    def efficiency(self) -> float:
        """Bits a second for each gate equivalent."""
        return 1e6 * self.coded_mbps / self.result.total_gates

    @property
    def label(self) -> str:
        return self.chip.design.name


def paper_chips(processing_units: Sequence[int] = (64,)) -> list[Hardware]:
    """The paper's six designs, its four with PCMS at any other P, and one with LLRs at each P."""
    code = published.paper_code()
    chips = [
        Hardware(code, 4, paper.symbol_size, paper.q, units, pcms=paper.pcms)
        for units in dict.fromkeys([64, *processing_units])
        for paper in published.DESIGNS
        if paper.pcms or units == 64
    ]
    return chips + [
        Hardware(code, 4, *LEAN, units, messages="llr") for units in dict.fromkeys(processing_units)
    ]


def area_table(designs: Sequence[Built]) -> str:
    heading = ["thousands of gate equivalents", *designs[0].result.gates, "all", "L-MEM bits", "flip-flops"]
    rows = [
        [it.label, *(f"{gates / 1e3:.1f}" for gates in [*it.result.gates.values(), it.result.total_gates])]
        + [it.result.lmem_bits, it.result.flip_flops]
        for it in designs
    ]
    return aligned([heading, *rows], labels=True)


def speed_table(designs: Sequence[Built]) -> str:
    rows: list[list[object]] = [["", "cycles", "path, ns", "coded Mb/s", "b/s a gate", "critical path"]]
    for it in designs:
        figures = (f"{it.result.period_ns:.2f}", f"{it.coded_mbps:.1f}", f"{it.efficiency:.1f}")
        rows.append([it.label, it.chip.cycles, *figures, " > ".join(it.result.critical_units)])
    if any(papers := [published.published_design(it.chip) for it in designs]):
        rows[0] += ["paper's mm²", "its Mb/s a mm²"]
        for row, paper in zip(rows[1:], papers, strict=True):
            row += [f"{paper.area_mm2:.3f}", f"{paper.efficiency:.1f}"] if paper else ["", ""]
    return aligned(rows, labels=True)


def claims_table(designs: Sequence[Built]) -> str:
    """The paper's claims, from designs that include its six."""
    ours = {paper: it for it in designs if (paper := published.published_design(it.chip))}
    m2, m4, q4, q4_plain, q2, q2_plain = published.DESIGNS
    rows = [["ratio", "paper", "here", "the claim", "holds"]]

    def add(name: str, theirs: float, here: float, limit: float = 1) -> None:
        claim = f"{'above' if theirs > limit else 'below'} {limit:g}"
        rows.append(
            [name, f"{theirs:.2f}", f"{here:.2f}", claim, ("no", "yes")[(here > limit) == (theirs > limit)]]
        )

    for better, worse in ((q2, m4), (m4, m2), (m2, q4)):
        ratios = better.efficiency / worse.efficiency, ours[better].efficiency / ours[worse].efficiency
        add(f"efficiency, {better.name} over {worse.name}", *ratios)
    sorters = [ours[paper].result.gates["sorter"] for paper in (q2, q4)]
    theirs = published.SORTER_MM2[8, 2] / published.SORTER_MM2[8, 4]
    add("sorter's area, M=8: q=2 over q=4", theirs, sorters[0] / sorters[1], 0.5)
    for paper, plain in ((q4, q4_plain), (q2, q2_plain)):
        here = ours[paper].result.total_gates / ours[plain].result.total_gates
        add(f"area with PCMS over without, {paper.name}", paper.area_mm2 / plain.area_mm2, here)
    return aligned(rows, labels=True)


def llr_gain(designs: Sequence[Built]) -> str:
    """The best design with LLRs against the best without."""
    lean, best = (
        max((it for it in designs if it.chip.design.llr == llr), key=lambda it: it.efficiency)
        for llr in (True, False)
    )
    gain = lean.efficiency / best.efficiency
    return f"{lean.label} has {gain:.2f} times the throughput a gate of {best.label}."


def draw_areas(designs: Sequence[Built]) -> Any:
    """Each design's area by unit, and its efficiency beside the paper's."""
    figure = new_figure(11, 1.6 + 0.33 * len(designs))
    area, speed = figure.subplots(1, 2, sharey=True)
    places, left = range(len(designs)), [0.0] * len(designs)
    for unit, colour in zip(designs[0].result.gates, _COLOURS, strict=True):
        sizes = [it.result.gates[unit] / 1e3 for it in designs]
        area.barh(places, sizes, left=left, color=colour, label=unit)
        left = [start + size for start, size in zip(left, sizes, strict=True)]
    area.set_yticks(places, [it.label for it in designs])
    area.set(xlabel="thousands of gate equivalents", ylim=(len(designs) - 0.4, -0.6))
    bars = speed.barh(places, [it.efficiency for it in designs], color="#cccccc")
    speed.bar_label(bars, fmt="%.0f", label_type="center")
    speed.set_xlabel("coded bits a second for each gate equivalent")
    papers = {row: paper for row, it in enumerate(designs) if (paper := published.published_design(it.chip))}
    if len(papers) > 1:
        first = min(papers)
        scaled = [
            paper.efficiency / papers[first].efficiency * designs[first].efficiency
            for paper in papers.values()
        ]
        speed.plot(
            scaled,
            list(papers),
            "kD",
            label=f"the paper's Mb/s a mm², scaled to meet at {papers[first].name}",
        )
        speed.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    area.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=4, frameon=False)
    return figure
