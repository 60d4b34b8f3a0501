# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves, with their intervals and the normal approximation."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._support.figures import new_figure, save_figure
from .._support.files import FilePath
from .channel import Channel
from .counts import AXES, Point, Settings
from .limit import normal_approximation
from .results import Results
from .table import channel_text


def plot(
    results: Results | Sequence[Results],
    path: FilePath | None = None,
    *,
    title: str | None = None,
    labels: Sequence[str] | None = None,
    ber: bool = False,
) -> Any:
    """Draws a curve for each decoder of each run. Returns the Matplotlib figure, saved to any `path`.

    A point with no errors is an arrow down from its upper bound. `labels` has one entry for each curve.
    `ber` adds the bit error rates, dashed.
    """
    runs = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(run, Results) for run in runs):
        raise TypeError("results must be one or more Results; Results.load reads them from a file")
    curves = [(run, index) for run in runs for index in range(len(run.settings.decoders))]
    if not any(run.curve(index) for run, index in curves):
        raise ValueError("there is nothing to plot: no frame was simulated")
    kinds = {run.settings.axis for run in runs}
    if len(kinds) > 1 and "probability" in kinds:
        raise ValueError("one plot cannot have both an SNR and a probability on its axis")
    if labels is not None and len(labels) != len(curves):
        raise ValueError(f"there are {len(curves)} curves, but {len(labels)} labels")
    shared, own = _descriptions(curves)
    axis = runs[0].settings.axis if len(kinds) == 1 else "ebn0"

    figure = new_figure(7, 4.4)
    axes = figure.subplots()
    axes.set(yscale="log", xlabel=AXES[axis], ylabel="FER, and BER (dashed)" if ber else "frame error rate")
    markers = itertools.cycle("osD^Pph")
    for number, ((run, index), label) in enumerate(zip(curves, labels or own, strict=True)):
        style = {"color": f"C{number % 10}", "marker": next(markers), "markersize": 4, "linewidth": 1.2}
        _draw_curve(axes, run.curve(index), _shift(run.settings, axis), _literal(label), ber, style)
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, top / 10), min(top, 1.3))
    _draw_limits(axes, [run.settings for run in runs], axis)
    axes.grid(which="major", alpha=0.5)
    axes.grid(which="minor", alpha=0.15)
    axes.set_title(_literal(shared if title is None else title), fontsize=9)
    _add_legend(figure, axes)
    if path is not None:
        save_figure(figure, path)
    return figure


def _draw_curve(
    axes: Any, points: list[Point], shift: float, label: str, ber: bool, style: dict[str, Any]
) -> None:
    counted = [point for point in points if point.fer]
    x, fer = [point.value + shift for point in counted], np.array([point.fer for point in counted], float)
    spans = np.abs(np.reshape([point.interval for point in counted], (-1, 2)).T - fer)
    axes.errorbar(x, fer, spans, capsize=2, label=label, **style)
    if ber:
        axes.plot(x, [point.ber or np.nan for point in counted], linestyle="--", fillstyle="none", **style)
    for point in (point for point in points if not point.fer):
        bound = point.interval[1]
        axes.errorbar(point.value + shift, bound, bound / 2, uplims=True, marker="_", color=style["color"])


def _add_legend(figure: Any, axes: Any) -> None:
    """Below the axes, where it hides no curve. The figure grows to make room."""
    names = axes.get_legend_handles_labels()[1]
    columns = min(3, max(1, 84 // max(map(len, names))))
    lines = sum(name.count("\n") + 1 for name in names)
    figure.set_figheight(figure.get_figheight() + 0.18 * -(-lines // columns))
    axes.legend(fontsize=8, ncol=columns, loc="upper center", bbox_to_anchor=(0.5, -0.13), frameon=False)


def _draw_limits(axes: Any, runs: list[Settings], axis: str) -> None:
    links = {(s.k, s.coded_length, Channel(s.channel, s.modulation)): s for s in runs}
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    # The limit lies on the noisier side of the curves, perhaps outside their range.
    x = np.linspace(max(left, 0), 0.5 if runs[0].channel == "bsc" else 1, 400)
    if axis != "probability":
        x = np.linspace(left - 12, right, 300)
    dashes = itertools.cycle([":", "-.", (0, (5, 4)), (0, (3, 1, 1, 1, 1, 1))])
    for (k, length, channel), settings in links.items():
        levels = np.clip(settings.level(x - _shift(settings, axis)), -100, 100)
        fer = normal_approximation(k, length, channel, levels)
        which = f" ({length}, {k}), {channel_text(settings)}" if len(links) > 1 else ""
        axes.plot(x, fer, color="0.35", linestyle=next(dashes), label=f"normal approximation{which}")
        visible = x[(fer > bottom) & (fer < min(top, 0.1))]
        left, right = visible.min(initial=left), visible.max(initial=right)
    axes.set(xlim=(left, right), ylim=(bottom, top))


def _shift(settings: Settings, axis: str) -> float:
    """What to add to a run's values when Es/N0 shares a plot with Eb/N0."""
    if settings.axis == axis:
        return 0.0
    return -Channel(settings.channel, settings.modulation).esn0_over_ebn0(settings.k / settings.coded_length)


def _descriptions(curves: list[tuple[Results, int]]) -> tuple[str, list[str]]:
    """A title of what all curves share, and for each a label of the rest."""
    traits = [
        (
            run.settings.code,
            channel_text(run.settings),
            run.settings.decoders[index],
            f"seed {run.settings.seed}",
        )
        for run, index in curves
    ]
    differs = [len(set(column)) > 1 for column in zip(*traits, strict=True)]
    differs[2] |= not any(differs)
    title = "\n".join(trait for trait, own in zip(traits[0][:3], differs, strict=False) if not own)
    return title, [", ".join(itertools.compress(row, differs)) for row in traits]


def _literal(text: str) -> str:
    """Wrapped, and safe from being read as Matplotlib's mathematics, or as a label to leave out."""
    lines = (textwrap.fill(line[:300], 86) for line in text.split("\n")[:4])
    return " " * text.startswith("_") + "\n".join(lines).replace("$", r"\$")
