# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves, with their intervals and the normal approximation."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._support.figures import new_figure, save_figure
from .._support.files import FilePath
from .counts import AXES, FUNCTION, Point, Settings, channel_of
from .curves import Curve
from .limit import normal_approximation
from .results import Results
from .table import channel_text


def plot(
    results: Results | Curve | Sequence[Results | Curve],
    path: FilePath | None = None,
    *,
    title: str | None = None,
    labels: Sequence[str] | None = None,
    ber: bool = False,
) -> Any:
    """Draws each decoder of each run, and each `Curve`. Returns the Matplotlib figure, saved to any `path`.

    A point with no errors is an arrow down from its upper bound. `labels` has one entry for each curve.
    `ber` adds the bit error rates, dashed.
    """
    items = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(item, Results | Curve) for item in items):
        raise TypeError(
            "results must be Results or Curves; Results.load and load_curves read them from files"
        )
    runs = [item for item in items if isinstance(item, Results)]
    others = [item for item in items if isinstance(item, Curve)]
    curves = [
        (item, index)
        for item in items
        for index in range(len(item.settings.decoders) if isinstance(item, Results) else 1)
    ]
    ours = [(run, index) for run, index in curves if isinstance(run, Results)]
    if not others and not any(run.curve(index) for run, index in ours):
        raise ValueError("there is nothing to plot: no frame was simulated")
    for other in others:
        if not ber and not np.any(other.fer):
            raise ValueError(f"{other.label} has no frame error rate above 0; --ber draws bit error rates")
    axis = _common_axis(runs, others)
    if labels is not None and len(labels) != len(curves):
        raise ValueError(f"there are {len(curves)} curves, but {len(labels)} labels")
    shared, own = _descriptions(ours, alone=not others)
    names = [item.label if isinstance(item, Curve) else own.pop(0) for item, _ in curves]

    figure = new_figure(7, 4.4)
    axes = figure.subplots()
    axes.set(yscale="log", xlabel=AXES[axis], ylabel="FER, and BER (dashed)" if ber else "frame error rate")
    markers = itertools.cycle("osD^Pph")
    for number, ((item, index), label) in enumerate(zip(curves, labels or names, strict=True)):
        style = {"color": f"C{number % 10}", "marker": next(markers), "markersize": 4, "linewidth": 1.2}
        if isinstance(item, Curve):
            _draw_other(axes, item, axis, _literal(label), ber, style)
        else:
            _draw_curve(axes, item.curve(index), _shift(item.settings, axis), _literal(label), ber, style)
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, top / 10), min(top, 1.3))
    _draw_limits(axes, [run.settings for run in runs], axis, alone=not others)
    axes.grid(which="major", alpha=0.5)
    axes.grid(which="minor", alpha=0.15)
    axes.set_title(_literal(shared if title is None else title), fontsize=9)
    _add_legend(figure, axes)
    if path is not None:
        save_figure(figure, path)
    return figure


def _common_axis(runs: list[Results], others: list[Curve]) -> str:
    """Our runs convert between the SNRs. Other curves do not say their rate, so they cannot."""
    kinds = {run.settings.axis for run in runs}
    offers = [{kind} if kind == "probability" else {"ebn0", "esn0"} for kind in kinds]
    offers += [set(other.values) for other in others]
    usable = [axis for axis in AXES if all(axis in offer for offer in offers)]
    if usable:
        return next((axis for axis in usable if axis in kinds), usable[0])
    if {"probability"} in offers:
        raise ValueError("one plot cannot have both an SNR and a probability on its axis")
    first, second = (next(c.label for c in others if axis not in c.values) for axis in ("esn0", "ebn0"))
    raise ValueError(f"{first} has only Eb/N0, and {second} only Es/N0; give one of them the other column")


def _draw_other(axes: Any, curve: Curve, axis: str, label: str, ber: bool, style: dict[str, Any]) -> None:
    x = np.asarray(curve.values[axis], float)
    for rates, dashes in ((curve.fer, "-"), (curve.ber if ber else (), "--")):
        y = np.asarray(rates, float)
        shown = [at for at in np.argsort(x) if y.size and y[at] > 0]
        if shown:
            axes.errorbar(x[shown], y[shown], linestyle=dashes, fillstyle="none", label=label, **style)
            label = ""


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
    columns = min(3, max(1, 84 // max(map(len, [" ", *names]))))
    lines = sum(name.count("\n") + 1 for name in names)
    figure.set_figheight(figure.get_figheight() + 0.18 * -(-lines // columns))
    axes.legend(fontsize=8, ncol=columns, loc="upper center", bbox_to_anchor=(0.5, -0.13), frameon=False)


def _draw_limits(axes: Any, runs: list[Settings], axis: str, alone: bool) -> None:
    links = {
        (s.k, s.coded_length, channel_of(s)): s for s in runs if s.channel != FUNCTION and s.coherence == 1
    }
    if not links:
        return
    # A limit that is not every curve's says whose it is.
    named = not alone or len({(s.k, s.coded_length, s.channel, channel_of(s)) for s in runs}) > 1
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
        which = f" ({length}, {k}), {channel_text(settings)}" if named else ""
        axes.plot(x, fer, color="0.35", linestyle=next(dashes), label=f"normal approximation{which}")
        visible = x[(fer > bottom) & (fer < min(top, 0.1))]
        left, right = visible.min(initial=left), visible.max(initial=right)
    axes.set(xlim=(left, right), ylim=(bottom, top))


def _shift(settings: Settings, axis: str) -> float:
    """What to add to a run's values when the plot has the other SNR."""
    if settings.axis == axis:
        return 0.0
    gap = channel_of(settings).esn0_over_ebn0(settings.k / settings.coded_length)
    return gap if axis == "esn0" else -gap


def _descriptions(curves: list[tuple[Results, int]], alone: bool) -> tuple[str, list[str]]:
    """A title of what all curves share, and for each a label of the rest. Nothing is known to be shared
    with other people's curves."""
    if not curves:
        return "", []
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
    if not alone:
        differs[:3] = True, True, True
    title = "\n".join(trait for trait, own in zip(traits[0][:3], differs, strict=False) if not own)
    return title, [", ".join(itertools.compress(row, differs)) for row in traits]


def _literal(text: str) -> str:
    """Wrapped, and safe from being read as Matplotlib's mathematics, or as a label to leave out."""
    lines = (textwrap.fill(line[:300], 86) for line in text.split("\n")[:4])
    return " " * text.startswith("_") + "\n".join(lines).replace("$", r"\$")
