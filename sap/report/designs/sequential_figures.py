"""Plots of bounds, power and expected events. matplotlib is imported only when one is drawn."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sap.report.rounding import fixed, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

_FURTHEST_Z = 7.0  # a bound beyond this would flatten the rest, so it is marked at the edge
_MOST_LOOKS_LABELLED = 10


def bounds_plot(
    looks: Sequence[float],
    efficacy: Sequence[float],
    futility: Sequence[float] | None = None,
    *,
    observed: Sequence[float | None] = (),
    x_label: str = "Information fraction",
    efficacy_label: str = "Efficacy bound",
    futility_label: str = "Futility bound",
) -> "Drawing":
    """The bounds at each look, and the trial's path if `observed` gives Z at the first looks.

    An infinite bound, or a Z that is None or NaN, is left out.
    """
    from sap.report import style

    figure = style.canvas(3.6)
    axes = figure.subplots()
    path = [(x, z) for x, z in zip(looks, observed, strict=False) if z is not None and math.isfinite(z)]
    shown = [float(np.clip(z, -_FURTHEST_Z, _FURTHEST_Z)) for z in (*efficacy, *(futility or ()))]
    shown += [0.0, *(z for _, z in path)]
    low, high = min(shown), max(shown)
    margin = 0.14 * max(high - low, 1)
    left = min(0, looks[0] - 0.06 * looks[-1])  # room for the first look's labels
    axes.set(xlim=(left, 1.08 * looks[-1]), ylim=(low - margin, high + margin), xlabel=x_label, ylabel="Z")
    axes.axhline(0, color=style.PALE, linewidth=1, zorder=0)
    _draw_bound(axes, looks, efficacy, (low, high), efficacy_label, dict(path), upper=True)
    if futility is not None:
        _draw_bound(axes, looks, futility, (low, high), futility_label, dict(path), upper=False)
    if path:
        xs, zs = zip(*path, strict=True)
        axes.plot([0, *xs], [0, *zs], ":", color=style.INK, linewidth=1)
        axes.plot(xs, zs, "D", color=style.INK, markersize=5, label="Observed Z")
        axes.annotate(
            fixed(zs[-1], 2), path[-1], (7, 0), textcoords="offset points", va="center", weight="bold"
        )
    axes.plot([], [], color=style.GREY, alpha=0.25, linewidth=5, label="Z beyond a bound")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def _draw_bound(
    axes: "Axes",
    looks: Sequence[float],
    bounds: Sequence[float],
    limits: tuple[float, float],
    label: str,
    path: Mapping[float, float],
    *,
    upper: bool,
) -> None:
    from sap.report import style

    series = 0 if upper else 1
    line = style.line_style(series)
    finite = np.isfinite(bounds)
    xs, values = np.array(looks)[finite], np.array(bounds)[finite]
    ys = values.clip(*limits)
    inside = ys == values
    # The bars show where the trial stops: only at looks, though the line joins them.
    axes.vlines(xs, ys, axes.get_ylim()[upper], color=line["color"], alpha=0.16, linewidth=5)
    axes.plot(xs, ys, marker=style.MARKERS[series], markersize=4.5, markevery=inside, label=label, **line)
    for x, y, value in zip(xs[~inside], ys[~inside], values[~inside], strict=True):
        axes.plot(x, y, "^" if value > y else "v", color=line["color"], markerfacecolor="white")
    last_labelled = math.inf
    for x, y, value in reversed(list(zip(xs, ys, values, strict=True))):
        if last_labelled - x >= looks[-1] / (1.6 * _MOST_LOOKS_LABELLED):
            last_labelled = x
            crossed = x in path and (path[x] > y) == upper  # the observed Z then takes the label's place
            on_left = crossed and x != looks[-1]  # clear of the line to the next look
            axes.annotate(
                fixed(value, 2),
                (x, y),
                (-5 if on_left else 5, 8 if upper != crossed else -8),  # beside the bar, not over it
                textcoords="offset points",
                ha="right" if on_left else "left",
                va="center",
                color=line["color"],
            )


@dataclass(frozen=True)
class Panel:
    """One curve. Each mark is a labelled vertical line."""

    x: pd.Series
    y: pd.Series
    x_label: str
    y_label: str
    marks: Mapping[str, float]
    level: float | None = None  # a horizontal line: the target, or what a single analysis needs
    probability: bool = True


def curves_plot(*panels: Panel) -> "Drawing":
    from matplotlib.ticker import PercentFormatter

    from sap.report import style

    figure = style.canvas(3.0)
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        axes.plot(panel.x, panel.y, linewidth=1.4 if len(panel.x) < 150 else 0.8)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        axes.grid(axis="y")
        if panel.level is not None:
            axes.axhline(panel.level, color=style.GREY, linewidth=0.9, linestyle="--")
        for index, (label, x) in enumerate(panel.marks.items(), start=1):
            axes.axvline(x, linewidth=1, label=label, **style.line_style(index))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3 if len(panels) == 1 else 2)
        axes.set_ylim(0, 1.02 if panel.probability else 1.08 * max(panel.y.max(), panel.level or 0))
        if panel.probability:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def size_panel(curve: pd.DataFrame, target: float, marks: Mapping[str, float | None]) -> Panel:
    """Power against sample size. A mark of None is left out."""
    labelled = {f"{name}: {plain(size)}": size for name, size in marks.items() if size is not None}
    return Panel(curve["sample_size"], curve["power"], "Patients", "Power", labelled, target)


def course_plot(course: pd.DataFrame, look_times: Sequence[float]) -> "Drawing":
    from sap.report import style

    figure = style.canvas(3.0)
    patients, events = figure.subplots(1, 2)
    patients.plot(course["time"], course["enrolled"])
    series = {"events": "Both arms", "control_events": "Control", "experimental_events": "Experimental"}
    for index, (column, label) in enumerate(series.items()):
        events.plot(course["time"], course[column], label=label, **style.line_style(index))
    for axes, column, label in ((patients, "enrolled", "Patients enrolled"), (events, "events", "Events")):
        if len(look_times) > 1:
            at_looks = np.interp(look_times, course["time"], course[column])
            axes.plot(look_times, at_looks, "o", color=style.INK, markersize=4, label="Look")
        axes.set(xlabel="Time from first entry", ylabel=label, xlim=(0, None), ylim=(0, None))
        axes.grid(axis="y")
    figure.legend(*events.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
