# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures of schedules and of sweeps. Only this part of the model needs Matplotlib."""

from collections.abc import Sequence

import numpy as np

from .._support.figures import new_figure
from .chip import Hardware
from .design import Design
from .explore import speed_up
from .records import Operation
from .trace import Trace

try:
    from matplotlib.axes import Axes
    from matplotlib.colors import to_rgb
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("pictures need Matplotlib; install python3-matplotlib, or pip's matplotlib") from error

# Okabe and Ito's palette, which colour-blind readers can tell apart.
F, G, S_COMBS, SORTING, UPDATE, BYPASS = "#0072b2", "#56b4e9", "#e69f00", "#009e73", "#000000", "#cc79a7"
OVERLAP = "#fff2a8"
LEGEND = {
    "f nodes": F,
    "g nodes": G,
    "S-COMBS": S_COMBS,
    "pruning": SORTING,
    "adding and sorting at once": OVERLAP,
    "list updated": UPDATE,
    "frozen symbol bypassed": BYPASS,
}
DETAIL_CYCLES = 60
#: Beyond this many cycles a picture has no room for the gaps between them.
MAX_SEPARATE_CYCLES = 200
MAX_LINES = 20


def draw_schedules(traces: Sequence[Trace], window: tuple[int, int] | None = None) -> Figure:
    """For each trace, the whole frame as a strip, and below it each unit's work in a window of cycles.

    The default window starts at a frozen symbol, among many that are not frozen.
    """
    heights = [height for trace in traces for height in (1.1, len(trace.sorter_rows) + 5)]
    figure = new_figure(10, 0.2 * sum(heights) + 1.15 * len(traces) + 0.5)
    axes = figure.subplots(len(heights), height_ratios=heights)
    for trace, strip, detail in zip(traces, axes[0::2], axes[1::2], strict=True):
        start, stop = window or _busy_window(trace)
        if not 0 <= start < min(stop, len(trace)):
            raise ValueError(f"cycles {start}:{stop} are not in the frame, which has cycles 0:{len(trace)}")
        stop = min(stop, len(trace))
        _draw_strip(strip, trace, start, stop)
        _draw_units(detail, trace, start, stop)
    handles = [Patch(facecolor=colour, label=label) for label, colour in LEGEND.items()]
    layout = figure.get_layout_engine()
    layout.set(rect=(0, 0.35 / figure.get_figheight(), 1, 1 - 0.35 / figure.get_figheight()))
    figure.legend(handles=handles, loc="lower center", ncol=len(handles), frameon=False, fontsize=8)
    return figure


def _updates(trace: Trace, bypassed: bool) -> np.ndarray:
    """The clock edges at which symbols were decided, or bypassed."""
    starts = np.cumsum([0] + [len(codeword.cycles) for codeword in trace.codewords])
    return np.array(
        [
            start + decision.cycle
            for start, codeword in zip(starts, trace.codewords, strict=False)
            for decision in codeword.decisions
            if decision.bypassed == bypassed
        ],
        int,
    )


def _busy_window(trace: Trace) -> tuple[int, int]:
    decided, bypassed = _updates(trace, False), _updates(trace, True)
    longest_wait = np.count_nonzero(trace.cycles["operation"] % Operation.S_COMBS == 0) // len(decided)
    length = max(DETAIL_CYCLES, 3 * int(longest_wait))
    starts = np.maximum(bypassed - 2, 0) if len(bypassed) else np.zeros(1, int)
    inside = np.searchsorted(decided, starts + length) - np.searchsorted(decided, starts)
    start = max(min(int(starts[np.argmax(inside)]), len(trace) - length), 0)
    return start, start + length


def _title(design: Design) -> str:
    schedule = "Overlapping schedule, tree sorter" if design.overlapping else "Serial schedule, folded sorter"
    if design.symbol_size == 1:
        schedule = "Bit decisions"
    return f"{schedule}: N={design.n}, {design.name}"


def _draw_strip(axes: Axes, trace: Trace, start: int, stop: int) -> None:
    colours = np.array([to_rgb(colour) for colour in (SORTING, F, G, S_COMBS)])
    axes.imshow(colours[trace.cycles["operation"]][None], aspect="auto", extent=(0, len(trace), 0, 1))
    axes.axvspan(start, stop, fill=False, edgecolor="black", linewidth=2, clip_on=False)
    axes.set_yticks([0.5], ["whole frame"])
    axes.tick_params(labelsize=8, left=False)
    axes.set_title(f"{_title(trace.design)}, {len(trace)} cycles", fontsize=10, loc="left", weight="bold")


def _draw_units(axes: Axes, trace: Trace, start: int, stop: int) -> None:
    cycles = trace.cycles[start:stop]
    operation = cycles["operation"]
    rows = {
        "PUs: B-TRANS": [(operation == Operation.F, F), (operation == Operation.G, G)],
        "PUs: S-COMBS": [(operation == Operation.S_COMBS, S_COMBS)],
        "mask and screening": [(cycles["screened"] > 0, S_COMBS)],
    }
    for index, name in enumerate(trace.sorter_rows):
        rows[name] = [(cycles["sorter_rows"] >> index & 1 == 1, SORTING)]
    gap = 0.12 if len(cycles) <= MAX_SEPARATE_CYCLES else 0
    both = (operation == Operation.S_COMBS) & (cycles["sorters"] > 0)
    axes.broken_barh(_spans(both, start, 0), (-0.5, len(rows) + 1), color=OVERLAP, linewidth=0)
    for row, parts in enumerate(rows.values()):
        for busy, colour in parts:
            axes.broken_barh(_spans(busy, start, gap), (row - 0.4, 0.8), color=colour, linewidth=0)
    for bypassed, colour in ((False, UPDATE), (True, BYPASS)):
        edges = _updates(trace, bypassed)
        edges = edges[(start <= edges) & (edges <= stop)]
        axes.vlines(edges, len(rows) - 0.4, len(rows) + 0.4, colour, linewidth=3 if gap else 1)
    axes.set_yticks(range(len(rows) + 1), [*rows, "partial sums, list, CRC"])
    axes.set(xlim=(start, stop), ylim=(len(rows) + 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("clock cycle", fontsize=8)
    axes.tick_params(labelsize=8, left=False)


def _spans(busy: np.ndarray, start: int, gap: float) -> list[tuple[float, float]]:
    """A bar for each busy cycle if there is a gap to part them, else for each run of them."""
    if gap:
        return [(start + cycle + gap / 2, 1 - gap) for cycle in np.flatnonzero(busy).tolist()]
    edges = np.flatnonzero(np.diff(busy, prepend=False, append=False)).reshape(-1, 2)
    return [(start + first, end - first) for first, end in edges.tolist()]


def draw_sweep(chips: Sequence[Hardware], deadline_us: float | None = None) -> Figure:
    """Latency and speed-up along the size that takes most values, with a line for the other sizes."""
    exact = all(chip.q >= chip.list_size for chip in chips)
    sizes = {
        "P": [chip.processing_units for chip in chips],
        "M": [chip.symbol_size for chip in chips],
        "L": [chip.list_size for chip in chips],
        **({} if exact else {"q": [chip.q for chip in chips]}),
    }
    along = max(sizes, key=lambda name: len(set(sizes[name])))
    lines: dict[str, list[tuple[int, float, float]]] = {}
    for index, chip in enumerate(chips):
        label = ", ".join(f"{name}={values[index]}" for name, values in sizes.items() if name != along)
        lines.setdefault(label, []).append((sizes[along][index], chip.microseconds, speed_up(chip)))
    if len(lines) > MAX_LINES:
        raise ValueError(f"this sweep has {len(lines)} lines, and a plot can show {MAX_LINES}; vary less")
    figure = new_figure(10, 4)
    latency, gain = figure.subplots(1, 2)
    for index, (label, points) in enumerate(lines.items()):
        x, microseconds, ratios = zip(*sorted(points), strict=True)
        style = "os^Dv"[index % 5] + ("-", "--")[index // 10]
        latency.plot(x, microseconds, style, label=label)
        gain.plot(x, ratios, style)
    if deadline_us is not None:
        latency.axhline(deadline_us, color="black", linestyle=":", label="deadline")
    names = {"P": "processing units", "M": "symbol size", "L": "list size", "q": "candidates kept a path"}
    for axes, label in ((latency, "latency (µs)"), (gain, "speed-up T(1)/T(M)")):
        axes.set_xscale("log", base=2)
        ticks = sorted(set(sizes[along]))
        axes.set_xticks(ticks, map(str, ticks), rotation=45 if len(ticks) > 8 else 0)
        axes.set(xlabel=f"{names[along]} {along}", ylabel=label, ylim=(0, None))
        axes.grid(alpha=0.3)
    gain.legend(*latency.get_legend_handles_labels(), fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    code = chips[0].code
    figure.suptitle(f"({code.coded_length}, {code.k}) code at {chips[0].clock_mhz:g} MHz", fontsize=10)
    return figure
