"""Means with their intervals over the visits: a panel for each score, a line for each arm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from sap.report import style
from sap.report.figures import small_multiples as grid
from sap.report.figures.text import line_count, wrapped

_HEIGHT = 0.95


@dataclass(frozen=True)
class Trajectory:
    title: str
    direction: str  # "Higher is better", or empty
    means: np.ndarray  # arm × visit × (mean, lower, upper); NaN where there is none


def trajectories(scores: Sequence[Trajectory], arms: Sequence[str], visits: Sequence[str]) -> Figure:
    columns = min(len(scores), 4 if len(visits) <= 7 else 2)
    rows, pitch = -(-len(scores) // columns), (style.WIDTH - 0.15) / columns
    titles = [wrapped(score.title, pitch - 0.2, 8) for score in scores]
    plot = _HEIGHT if rows > 1 else 1.8
    lines = [
        max(map(line_count, titles[start : start + columns])) for start in range(0, len(scores), columns)
    ]
    # The first row needs no gap from a row above it.
    bottoms = grid.legend_height(arms) - 0.1 + np.cumsum([0.3 + 0.14 * count + plot for count in lines])
    figure = style.canvas(bottoms[-1] + grid.slanted_height(visits), automatic_layout=False)
    for index, (score, title) in enumerate(zip(scores, titles, strict=True)):
        row, column = divmod(index, columns)
        axes = grid.panel(figure, 0.5 + column * pitch, bottoms[row] - plot, pitch - 0.42, plot)
        for text, rise, size, colour in ((title, 13, 8, style.INK), (score.direction, 4, 6.5, style.GREY)):
            axes.annotate(
                text, (0, 1), (-12, rise), "axes fraction", "offset points", size=size, color=colour
            )
        handles = []
        for arm, (mean, lower, upper) in enumerate(score.means.transpose(0, 2, 1)):
            x = np.arange(len(visits)) + 0.14 * (arm - (len(arms) - 1) / 2)
            look = style.line_style(arm)
            axes.vlines(x, lower, upper, color=look["color"], linewidth=0.9)
            marker = style.MARKERS[arm % len(style.MARKERS)]
            handles += axes.plot(x, mean, marker=marker, markersize=2.8, linewidth=1, **look)
        grid.label_visits(axes, visits, shown=index + columns >= len(scores))
        if np.isnan(score.means).all():
            axes.set_yticks([])
        else:
            grid.few_ticks(axes)
    grid.legend(figure, handles, arms)
    return figure
