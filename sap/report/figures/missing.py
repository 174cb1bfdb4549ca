"""Missing assessments by dropout time, and tipping-point grids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sap.report import style
from sap.report.figures import small_multiples as grid
from sap.report.figures.text import line_count, text_width, wrapped
from sap.report.view import View

_ROW = 0.16  # inches
_SHADES = LinearSegmentedColormap.from_list("missing", [style.PALE, style.COLOURS[1]])
_CONCLUSIONS = {
    "Experimental significantly lower": "#F0C29B",
    "No significant difference": style.PALE,
    "Experimental significantly higher": "#9CC8E2",
    "Non-inferiority not shown": "#E3B5CF",
    "Non-inferior": "#A5DAC9",
}


def pattern_figure(
    arms: Mapping[str, View], groups: Mapping[str, str], visits: Sequence[str], scores: Mapping[str, str]
) -> Figure:
    """A column for each arm: the share missing by group and visit, over each score's mean in the groups."""
    labels = [wrapped(label, 1.5, grid.SIZE) for label in groups.values()]
    left = 0.3 + max(0.5, *(text_width(label, grid.SIZE) for label in labels))
    pitch, tall = (style.WIDTH - left) / len(arms), _ROW * len(labels) * max(map(line_count, labels))
    key = ["None missing", "Half missing", "All missing"]
    above = grid.legend_height(key) + 0.1 + 0.14 * max(line_count(wrapped(a, pitch - 0.5, 8)) for a in arms)
    lines = list(groups.values())[1:]  # those never assessed have no score
    below = grid.slanted_height(visits) + (grid.legend_height(lines) if scores else 0)
    figure = style.canvas(above + tall + 1.5 * len(scores) + below, automatic_layout=False)
    scales: dict[str, Axes] = {}
    for column, (arm, view) in enumerate(arms.items()):
        views, x = [view.at(level=level) for level in groups], left + column * pitch
        axes = grid.panel(figure, x, above, pitch - 0.45, tall)
        _shares(axes, views, len(visits))
        axes.set_yticks(range(len(labels) * (not column)), labels * (not column))
        grid.titled(axes, arm, pitch - 0.5)
        grid.label_visits(axes, visits, shown=not scores)
        for row, (score, title) in enumerate(scores.items()):
            axes = grid.panel(figure, x, above + tall + 1.5 * row + 0.2, pitch - 0.45, 1.3)
            handles = _means(axes, views[1:], f"mean of {score}")
            grid.label_visits(axes, visits, shown=row == len(scores) - 1)
            grid.few_ticks(axes)
            if column:
                axes.sharey(scales[score])
            else:
                scales[score] = axes
                axes.set_ylabel(wrapped(f"Mean: {title}", 1.4, 7.5), size=7.5)
    for axes in scales.values():
        axes.autoscale(axis="y")
        panels = axes.get_shared_y_axes().get_siblings(axes)
        if not any(np.isfinite(panel.dataLim.intervaly).all() for panel in panels):
            axes.set_yticks([])
    grid.legend(figure, [Patch(color=_SHADES(share)) for share in (0.0, 0.5, 1.0)], key)
    if scores:
        grid.legend(figure, handles, lines, below=True)
    return figure


def _shares(axes: Axes, views: Sequence[View], visits: int) -> None:
    shares, beside = np.full((len(views), visits), np.nan), 1.02 * visits - 0.5
    for row, view in enumerate(views):
        if (counts := view.series("visits")) is not None:
            shares[row] = counts["missing"] / counts["due"].where(counts["due"] > 0)
        axes.text(beside, row, view.count("n").text, size=grid.SIZE, va="center")
    axes.text(beside, -1, "n", size=grid.SIZE, va="center", weight="bold")
    edges = (np.arange(size + 1) - 0.5 for size in shares.shape[::-1])
    axes.pcolormesh(*edges, shares, cmap=_SHADES, vmin=0, vmax=1, edgecolors="white", linewidth=0.6)
    axes.set_ylim(len(views) - 0.5, -0.5)
    axes.spines[:].set_visible(False)


def _means(axes: Axes, views: Sequence[View], column: str) -> list[Line2D]:
    """The last two groups are those who died and those who did not drop out."""
    colours = [*islice(cycle(style.COLOURS[:-1]), len(views) - 2), style.GREY, style.INK]
    handles = []
    for index, (view, colour) in enumerate(zip(views, colours, strict=True)):
        means = view.series("means")
        handles += axes.plot(
            [] if means is None else means[column].to_numpy(),
            color=colour,
            marker=style.MARKERS[index % len(style.MARKERS)],
            markersize=3,
            linestyle=":" if index == len(views) - 2 else "-",
            linewidth=1,
        )
    return handles


@dataclass(frozen=True)
class Tipping:
    title: str
    experimental: str  # the axes' labels
    control: str
    has_margin: bool
    counts: bool  # whether the assumptions are whole numbers
    view: View


def tipping_figure(panels: Sequence[Tipping]) -> Figure:
    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    pitch = min(style.WIDTH / columns, 3.6)
    side = min(pitch - 0.75, 1.9)
    heading = 0.12 + 0.14 * max(line_count(wrapped(each.title, pitch - 0.7, 8)) for each in panels)
    names = list(_CONCLUSIONS)
    used = names[:3] * any(not each.has_margin for each in panels)
    used += names[3:] * any(each.has_margin for each in panels)
    key = [*used, "Missing like the rest"]
    above, step = grid.legend_height(key), heading + side + 0.55
    figure = style.canvas(above + step * -(-len(panels) // columns), automatic_layout=False)
    for index, each in enumerate(panels):
        row, column = divmod(index, columns)
        left = (style.WIDTH - columns * pitch) / 2 + 0.62 + column * pitch
        axes = grid.panel(figure, left, above + row * step + heading, pitch - 0.75, side)
        grid.titled(axes, each.title, pitch - 0.7)
        axes.set_xlabel(wrapped(each.control, pitch - 0.7, grid.SIZE), size=grid.SIZE, labelpad=2)
        axes.set_ylabel(wrapped(each.experimental, side, grid.SIZE), size=grid.SIZE, labelpad=2)
        if (cells := each.view.series("grid")) is None:
            axes.set(xticks=[], yticks=[])
        else:
            _conclusions(axes, cells, each)
    start = Line2D([], [], color=style.INK, marker="+", linestyle="")
    grid.legend(figure, [*(Patch(color=_CONCLUSIONS[name]) for name in used), start], key)
    return figure


def _conclusions(axes: Axes, cells: pd.DataFrame, panel: Tipping) -> None:
    table = cells.pivot(index="experimental", columns="control", values="conclusion")
    x, y = table.columns.to_numpy(), table.index.to_numpy()
    shades = ListedColormap(list(_CONCLUSIONS.values()))
    codes = table.to_numpy() + (3 if panel.has_margin else 1)
    axes.pcolormesh(_edges(x), _edges(y), codes, cmap=shades, vmin=-0.5, vmax=4.5, rasterized=True)
    axes.plot(panel.view.value("control") or 0, panel.view.value("experimental") or 0, "+", color=style.INK)
    for name in "xy":
        grid.few_ticks(axes, name, 5, integer=panel.counts)


def _edges(centres: np.ndarray) -> np.ndarray:
    half = np.diff(centres).min() / 2 if len(centres) > 1 else 0.5
    return np.concatenate([[centres[0] - half], (centres[1:] + centres[:-1]) / 2, [centres[-1] + half]])
