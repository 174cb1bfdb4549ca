"""Step curves with confidence bands, over tables of counts aligned with the time axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import blended_transform_factory

from sap.report import style
from sap.report.figures.text import line_count, text_width, wrapped
from sap.report.rounding import plain
from sap.report.view import View

MOST_CENSOR_MARKS = 100  # on one curve; more would hide it
_LINE = 0.165  # inches


@dataclass(frozen=True)
class Line:
    label: str
    view: View  # has the series "curve" and "censored"
    counts: Mapping[str, Sequence[str]] = field(
        default_factory=dict
    )  # a table's title to a text for each tick


def counts_at(view: View, ticks: Sequence[float], statistic: str = "n") -> list[str]:
    return [view.at(time=tick).count(statistic).text for tick in ticks]


def draw_step(axes: Axes, curve: pd.DataFrame | None, look: Mapping[str, Any]) -> Line2D:
    """One curve, as percentages, with its band."""
    if curve is None:
        return axes.plot([], [], **look)[0]
    # A point is needed only where something changes, and at the end.
    heights = curve[["estimate", "lower", "upper"]].fillna(-1)
    steps = curve[heights.ne(heights.shift()).any(axis=1) | (np.arange(len(curve)) == len(curve) - 1)]
    lower, upper = (100 * steps[limit].fillna(steps["estimate"]) for limit in ("lower", "upper"))
    axes.fill_between(steps["time"], lower, upper, step="post", color=look["color"], alpha=0.14, linewidth=0)
    return axes.step(steps["time"], 100 * steps["estimate"], where="post", **look)[0]


def curve_figure(
    lines: Sequence[Line], ticks: Sequence[float], x_label: str, y_label: str, *, rising: bool
) -> Figure:
    """`rising` curves start at 0%, the others at 100%."""
    labels = [wrapped(line.label, 1.5, 8) for line in lines]
    titles = list(lines[0].counts)
    left = max(0.75, 0.35 + max(text_width(label, 8) for label in labels))
    below = 0.55 + len(titles) * (0.1 + _LINE * (1 + sum(map(line_count, labels))))
    columns = max(1, min(len(lines), int((style.WIDTH - left) / (0.7 + max(map(text_width, labels))))))
    legend_lines = max(sum(map(line_count, column)) for column in np.array_split(labels, columns))
    above = 0.15 + 0.18 * legend_lines * (len(lines) > 1)
    height = below + 2.7 + above
    figure = style.canvas(height, automatic_layout=False)
    axes = figure.add_axes((left / style.WIDTH, below / height, 1 - (left + 0.2) / style.WIDTH, 2.7 / height))

    curves = [line.view.series("curve") for line in lines]
    handles = []
    for index, (line, curve) in enumerate(zip(lines, curves, strict=True)):
        look = style.line_style(index)
        handles.append(draw_step(axes, curve, look))
        censored = line.view.series("censored")
        if censored is not None and len(censored) <= MOST_CENSOR_MARKS:
            axes.plot(censored["time"], 100 * censored["estimate"], "|", color=look["color"], markersize=5)
    scale_axes(axes, [curve for curve in curves if curve is not None], ticks, rising=rising)
    axes.set(xlabel=x_label, ylabel=wrapped(y_label, 2.7))
    if len(lines) > 1:
        axes.legend(
            handles, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2
        )

    aligned = blended_transform_factory(axes.transData, figure.dpi_scale_trans)
    size = 8 if len(ticks) < 13 else 7
    y = below - 0.5
    for title in titles:
        y -= 0.1
        figure.text(0.04, y, title, transform=figure.dpi_scale_trans, va="top", size=8, weight="bold")
        y -= _LINE
        for index, (line, label) in enumerate(zip(lines, labels, strict=True)):
            colour = style.line_style(index)["color"]
            figure.text(0.04, y, label, transform=figure.dpi_scale_trans, va="top", size=8, color=colour)
            for tick, text in zip(ticks, line.counts[title], strict=True):
                axes.text(tick, y, text, transform=aligned, ha="center", va="top", size=size)
            y -= _LINE * line_count(label)
    return figure


def scale_axes(axes: Axes, curves: Sequence[pd.DataFrame], ticks: Sequence[float], *, rising: bool) -> None:
    """Time from zero to the end of follow-up. Curves that stay near their start get a shorter y axis."""
    longest = max([*ticks, *(curve["time"].max() for curve in curves)], default=0) or 1
    axes.set_xticks(ticks, [plain(tick) for tick in ticks])
    axes.set_xlim(0, longest * 1.01)
    axes.grid(axis="y")
    axes.set_axisbelow(True)
    if not curves:
        axes.set_ylim(0, 100)
    elif rising:
        highest = max(curve[["estimate", "upper"]].max().max() for curve in curves)
        axes.set_ylim(0, min(100.5, max(1, 108 * highest)))
    else:
        lowest = min(curve[["estimate", "lower"]].min().min() for curve in curves)
        axes.set_ylim(0 if lowest < 0.6 else min(90, np.floor(10 * lowest) * 10), 100.5)
