"""Grids of small plots, laid out by arithmetic, and scatters that stay small as SVG."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from sap.report import style
from sap.report.figures.text import line_count, wrapped

MOST_PANELS = 16  # in one figure
_SMALL = 7.5  # points
_LINE = 0.135  # inches


def panel_grid(
    titles: Sequence[str], x_label: str, y_label: str, *, columns: int = 0, height: float = 0
) -> tuple[Figure, list[Axes]]:
    """A panel for each title, `height` inches tall. The two labels are shared."""
    count = len(titles)
    columns = columns or (count if count < 4 else 2 if count == 4 else 3 if count <= 9 else 4)
    left, gutter, under = 0.24 if y_label else 0.1, 0.47, 0.3
    cell = (style.WIDTH - left - 0.12) / columns
    height = height or (2.0, 1.7, 1.3, 1.05)[columns - 1]
    size = 8.5 if columns < 3 else _SMALL
    fitted = [wrapped(title, cell - gutter + 0.1, size) for title in titles]
    rows = [fitted[start : start + columns] for start in range(0, count, columns)]
    above = [0.1 + _LINE * max(map(line_count, row)) for row in rows]
    total = sum(above) + len(rows) * (height + under) + (0.2 if x_label else 0)
    figure, panels, top = style.canvas(total, automatic_layout=False), [], total
    for row, space in zip(rows, above, strict=True):
        top -= space + height
        for column, title in enumerate(row):
            x = left + column * cell + gutter
            box = (x / style.WIDTH, top / total, (cell - gutter) / style.WIDTH, height / total)
            axes = figure.add_axes(box)
            axes.set_title(title, loc="left", size=size, y=1, pad=4)
            axes.tick_params(labelsize=_SMALL, length=2.5, pad=2)
            for axis, most in ((axes.xaxis, 5 if columns > 2 else 7), (axes.yaxis, 5)):
                axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
                axis.set_label_coords(0, 0)  # or matplotlib measures every tick to place an empty label
            panels.append(axes)
        top -= under
    figure.text(0.54, 0.05 / total, x_label, ha="center", va="bottom")
    figure.text(0.01, 0.5, wrapped(y_label, total), rotation=90, ha="left", va="center")
    return figure, panels


def label_axes(axes: Axes, x_label: str, y_label: str) -> None:
    """For a panel whose labels are its own; its grid must have been given a blank `x_label`."""
    width, height = axes.bbox.size / axes.figure.dpi
    axes.set_xlabel(wrapped(x_label, width + 0.3, 8), size=8)
    axes.set_ylabel(wrapped(y_label, height + 0.3, 8), size=8)
    axes.xaxis.set_label_coords(0.5, -0.2 / height)
    axes.yaxis.set_label_coords(-0.33 / width, 0.5)


def dots(axes: Axes, x: ArrayLike, y: ArrayLike, colour: str = style.GREY, size: float = 1.9) -> None:
    """One path of round-capped strokes, which is a quarter the size of markers and faster to draw."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if not len(xs):
        return
    gap = np.full_like(xs, np.nan)
    hair = 3e-4 * (np.ptp(xs) or abs(xs[0]) or 1)  # some viewers skip a stroke of no length
    path = np.column_stack([xs, xs + hair, gap]).ravel(), np.column_stack([ys, ys, gap]).ravel()
    axes.plot(*path, color=colour, linewidth=size, solid_capstyle="round", alpha=0.7, snap=False)


def leave_empty(axes: Axes, words: str = "") -> None:
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, words, transform=axes.transAxes, ha="center", va="center", color=style.GREY, size=8)


def log_ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers whose natural logarithms lie between the limits."""
    powers = range(int(np.floor(low / np.log(10))), int(np.ceil(high / np.log(10))) + 1)
    for firsts in ((1, 2, 5), (1, 3), (1,)):
        round_numbers = (float(f"{first}e{power}") for power in powers for first in firsts)
        ticks = [tick for tick in round_numbers if low <= np.log(tick) <= high]
        if len(ticks) <= most:
            break
    if len(ticks) < 2:
        even = MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(np.exp(low), np.exp(high))
        return [float(tick) for tick in even if tick > 0 and low <= np.log(tick) <= high]
    return ticks[:: -(-len(ticks) // most)]
