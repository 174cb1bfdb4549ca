"""Grids of small plots, drawn straight onto the figure in inches.

matplotlib's own axes and ticks take several times as long, and a model has a panel for every term.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from sap.report import style
from sap.report.figures.text import line_count, text_width, wrapped
from sap.report.rounding import MINUS

MOST_PANELS = 16  # in one figure
GUIDE: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 0.8}
_SMALL = 7.5  # points
_LINE, _TICK = 0.135, 0.035  # inches


class Mark(NamedTuple):
    kind: Literal["dots", "line", "area"]
    x: ArrayLike
    y: ArrayLike
    look: dict[str, Any]


@dataclass
class Plot:
    """One panel. On a log scale, the marks hold natural logarithms."""

    title: str
    marks: list[Mark] = field(default_factory=list)
    level: float | None = None  # of a horizontal guide
    log: Literal["", "x", "y"] = ""
    limits: tuple[float, float] | None = None  # of both axes, in place of the marks' own
    labels: tuple[str, str] = ("", "")  # of its own axes
    instead: str = ""  # the words in a panel without marks


def dots(x: ArrayLike, y: ArrayLike, colour: str = style.GREY, size: float = 1.9) -> Mark:
    return Mark("dots", x, y, {"color": colour, "linewidth": size, "solid_capstyle": "round", "alpha": 0.7})


def panel_grid(
    plots: Sequence[Plot], x_label: str = "", y_label: str = "", *, columns: int = 0, height: float = 0
) -> Figure:
    """The two labels are shared; `height` is each panel's, in inches."""
    count, own_labels = len(plots), any(plot.labels[0] for plot in plots)
    columns = columns or (count if count < 4 else 2 if count == 4 else 3 if count <= 9 else 4)
    left, gutter, under = 0.2 if y_label else 0, 0.6 if own_labels else 0.47, 0.42 if own_labels else 0.25
    cell = (style.WIDTH - left - 0.15) / columns
    height = height or (2.0, 1.7, 1.3, 1.05)[columns - 1]
    size = 8.5 if columns < 3 else _SMALL
    titles = [wrapped(plot.title, cell - gutter + 0.12, size) for plot in plots]
    starts = range(0, count, columns)
    above = [0.1 + _LINE * max(map(line_count, titles[start : start + columns])) for start in starts]
    total = sum(above) + len(above) * (height + under) + (0.2 if x_label else 0)
    figure, y = style.canvas(total, automatic_layout=False), total + under
    for start, space in zip(starts, above, strict=True):
        y -= under + space + height
        for index in range(start, min(start + columns, count)):
            x = left + (index - start) * cell + gutter
            _write(figure, x, y + height + 0.05, titles[index], size=size, va="bottom")
            _draw(figure, plots[index], x, y, cell - gutter, height)
    _write(figure, style.WIDTH / 2 + 0.25, 0.05, x_label, ha="center", va="bottom")
    _write(figure, 0.04, total / 2, wrapped(y_label, total), rotation=90, va="center")
    return figure


def _write(figure: Figure, x: float, y: float, text: str, **look: Any) -> None:
    if text:
        figure.text(x, y, text, transform=figure.dpi_scale_trans, **look)


def _draw(figure: Figure, plot: Plot, left: float, bottom: float, width: float, height: float) -> None:
    def line(x: ArrayLike, y: ArrayLike, look: dict[str, Any]) -> None:
        figure.add_artist(Line2D(np.ravel(x), np.ravel(y), transform=inches, snap=False, **look))

    inches, gap = figure.dpi_scale_trans, (np.nan, np.nan)
    frame = [(left, bottom + height), (left, bottom), (left + width, bottom)]
    middle = left + width / 2, bottom + height / 2
    _write(figure, middle[0], bottom - 0.2, plot.labels[0], ha="center", va="top", size=8)
    _write(figure, left - 0.48, middle[1], plot.labels[1], rotation=90, va="center", size=8)
    if marks := [mark for mark in plot.marks if np.size(mark.x)]:
        levels = [] if plot.level is None else [plot.level]
        across = _Axis(left, width, *(plot.limits or _limits([mark.x for mark in marks])))
        up = _Axis(bottom, height, *(plot.limits or _limits([*(mark.y for mark in marks), levels])))
        for kind, x, y, look in marks:
            xs, ys = across.inches(x), up.inches(y)
            if kind == "area":
                figure.add_artist(Polygon(np.column_stack([xs, ys]), transform=inches, **look))
            elif kind == "line":
                line(xs, ys, look)
            else:  # short round-capped strokes in one path are far smaller as SVG than markers
                line(np.c_[xs, xs + 5e-4, xs * np.nan], np.c_[ys, ys, ys * np.nan], look)
        for level in levels:
            line([left, left + width], up.inches([level, level]), GUIDE)
        numbers = {"size": _SMALL, "color": style.GREY}
        for x, label in across.ticks(plot.log == "x", side_by_side=True):
            frame += [gap, (x, bottom), (x, bottom - _TICK)]
            _write(figure, x, bottom - 0.06, label, ha="center", va="top", **numbers)
        for y, label in up.ticks(plot.log == "y", side_by_side=False):
            frame += [gap, (left, y), (left - _TICK, y)]
            _write(figure, left - 0.06, y, label, ha="right", va="center_baseline", **numbers)
    else:
        _write(figure, *middle, plot.instead, ha="center", va="center", color=style.GREY, size=8)
    corners = np.array(frame)
    line(corners[:, 0], corners[:, 1], {"color": style.GREY, "linewidth": 0.8})


def _limits(parts: Sequence[ArrayLike]) -> tuple[float, float]:
    values = np.concatenate([np.ravel(part) for part in parts])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = 0.05 * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 1
    return low - margin, high + margin


class _Axis(NamedTuple):
    start: float  # inches
    length: float
    low: float
    high: float

    def inches(self, values: ArrayLike) -> np.ndarray:
        return self.start + self.length * (np.asarray(values, dtype=float) - self.low) / (
            self.high - self.low
        )

    def ticks(self, log: bool, *, side_by_side: bool) -> list[tuple[float, str]]:
        """The places and labels of as many round numbers as stand well apart."""
        for most in range(min(10, 4 + int(2 * self.length)), 0, -1):
            values = _log_ticks(self.low, self.high, most) if log else _even_ticks(self.low, self.high, most)
            places = self.inches(np.log(values) if log else values)
            labels = [f"{value + 0.0:.6g}".replace("-", MINUS) for value in values]
            room = max((text_width(label, _SMALL) for label in labels), default=0) if side_by_side else _LINE
            if (np.diff(places) > room + 0.04).all():
                break
        return list(zip(places, labels, strict=True))


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [0.0 if abs(tick) < 1e-9 * (high - low) else float(tick) for tick in ticks if low <= tick <= high]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers whose natural logarithms lie between the limits."""
    powers = range(int(np.floor(max(low / np.log(10), -300))), int(np.ceil(min(high / np.log(10), 300))) + 1)
    ticks: list[float] = []
    for firsts in ((1, 2, 5), (1, 3), (1,)):
        round_numbers = (float(f"{first}e{power}") for power in powers for first in firsts)
        ticks = [tick for tick in round_numbers if low <= np.log(tick) <= high]
        if len(ticks) <= most:
            break
    if len(ticks) < 3 and high - low < 2:
        return [tick for tick in _even_ticks(np.exp(low), np.exp(high), most) if tick > 0]
    return ticks[:: -(-len(ticks) // most) or 1]
