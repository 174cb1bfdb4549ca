"""Estimates with their intervals, between columns of text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sap.report import style
from sap.report.figures.text import line_count, text_width, wrapped
from sap.report.rounding import plain
from sap.report.view import View

_SIZE = 8
_LINE = 0.145  # inches
_GAP = 0.14
_RATIO_TICKS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)
_CLOSE_RATIO_TICKS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 3, 4, 5)


@dataclass(frozen=True)
class Entry:
    """One line. A heading has no estimate, and the lines under it are indented."""

    label: str
    before: Sequence[str] = ()  # columns left of the plot
    after: Sequence[str] = ()  # columns right of it
    estimate: tuple[float, float, float] | None = None  # value, lower, upper
    margin: float | None = None
    heading: bool = False


def interval_of(view: View, statistic: str, scale: float = 1) -> tuple[float, float, float] | None:
    value, lower, upper = view.value(statistic), view.value("lower"), view.value("upper")
    if value is None or lower is None or upper is None:
        return None
    return value * scale, lower * scale, upper * scale


def forest(
    entries: Sequence[Entry],
    before: Sequence[str],
    after: Sequence[str],
    *,
    axis: str,
    favours: tuple[str, str] | None,
    ratio: bool = True,
    worse_is_higher: bool = True,
) -> Figure:
    """`before` and `after` head the columns; `favours` names the arm favoured by low and by high values."""
    heads = [wrapped(head, 1.0, _SIZE) for head in (*before, *after)]
    cells = [[*_padded(entry.before, len(before)), *_padded(entry.after, len(after))] for entry in entries]
    widths = [
        _GAP + max(text_width(head, _SIZE + 0.8), *(text_width(row[i], _SIZE) for row in cells))
        for i, head in enumerate(heads)
    ]
    indent = 0.12 * any(entry.heading for entry in entries)
    room = max(1.0, style.WIDTH - sum(widths) - 2.1)
    # A heading may run on over the columns that it leaves empty.
    spare = [sum(widths[: len(before)]) if entry.heading and not entry.before else 0 for entry in entries]
    labels = [
        wrapped(entry.label, room + extra - indent, _SIZE + entry.heading)
        for entry, extra in zip(entries, spare, strict=True)
    ]
    label_width = max(
        indent + text_width(label, _SIZE + entry.heading) - extra
        for label, entry, extra in zip(labels, entries, spare, strict=True)
    )
    left = label_width + sum(widths[: len(before)]) + _GAP
    width = max(1.2, style.WIDTH - left - sum(widths[len(before) :]) - 0.08)

    heights = [0.09 + _LINE * line_count(label) for label in labels]
    has_margin = any(entry.margin is not None for entry in entries)
    arrows = [wrapped(f"Favours {arm}", 1.6, 7.5) for arm in favours or ()]
    below = 0.48 + _LINE * max(map(line_count, arrows), default=0)
    above = 0.1 + _LINE * max(map(line_count, heads), default=int(has_margin))
    height = below + sum(heights) + above
    figure = style.canvas(height, automatic_layout=False)
    axes = figure.add_axes((left / style.WIDTH, below / height, width / style.WIDTH, sum(heights) / height))
    axes.set(ylim=(0, sum(heights)), yticks=[], xlabel=axis)
    axes.spines["left"].set_visible(False)
    null = 1 if ratio else 0
    low, high = _scale(axes, entries, ratio, width)
    axes.axvline(null, color=style.GREY, linewidth=0.8)

    def write(x: float, y: float, text: str, **look: Any) -> None:
        figure.text(x, y, text, transform=figure.dpi_scale_trans, size=_SIZE, **{"va": "center", **look})

    edges = [label_width + sum(widths[: i + 1]) for i in range(len(before))]
    edges += [left + width + sum(widths[len(before) : i + 1]) for i in range(len(before), len(heads))]
    for edge, head in zip(edges, heads, strict=True):
        write(edge, height - above + 0.04, head, ha="right", va="bottom", weight="bold")
    top, labelled = sum(heights), None
    for entry, label, row, line_height in zip(entries, labels, cells, heights, strict=True):
        y = top - line_height / 2
        write(
            0.02 + (0 if entry.heading else indent),
            below + y,
            label,
            weight="bold" if entry.heading else "normal",
        )
        for edge, text in zip(edges, row, strict=True):
            write(edge, below + y, text, ha="right")
        if entry.margin is not None:
            _draw_margin(axes, entry.margin, high if worse_is_higher else low, (top - line_height, top))
            if labelled != entry.margin:
                axes.text(
                    entry.margin,
                    top + 0.02 if labelled is None else y,
                    f" Margin {plain(entry.margin)} ",
                    size=7.5,
                    color=style.COLOURS[1],
                    va="bottom" if labelled is None else "center",
                    ha="center" if labelled is None else "left",
                )
                labelled = entry.margin
        if entry.estimate:
            _draw_interval(axes, entry.estimate, y, low, high)
        top -= line_height
    if arrows:
        middle = left + width * (
            math.log(null / low) / math.log(high / low) if ratio else -low / (high - low)
        )
        for text, x, side in (
            (f"← {arrows[0]}", middle - 0.06, "right"),
            (f"{arrows[1]} →", middle + 0.06, "left"),
        ):
            figure.text(
                x,
                below - 0.44,
                text,
                transform=figure.dpi_scale_trans,
                size=7.5,
                ha=side,
                va="top",
                color=style.GREY,
            )
    return figure


def _padded(texts: Sequence[str], count: int) -> list[str]:
    return [*texts, *[""] * (count - len(texts))]


def _scale(axes: Axes, entries: Sequence[Entry], ratio: bool, inches: float) -> tuple[float, float]:
    points = [
        point for entry in entries for point in (*(entry.estimate or ()), entry.margin) if point is not None
    ]
    if ratio:
        low, high = max(min([0.8, *points]) / 1.12, 0.04), min(max([1.25, *points]) * 1.15, 25)
        axes.set_xscale("log")
        axes.minorticks_off()
        per_unit = inches / math.log(high / low)
        ticks = _CLOSE_RATIO_TICKS if per_unit > 1.7 else _RATIO_TICKS if per_unit > 0.4 else (0.1, 1, 10)
        axes.set_xticks([tick for tick in ticks if low <= tick <= high])
    else:
        low, high = min([0, *points]), max([0, *points])
        pad = 0.15 * (high - low) or 1
        low, high = low - pad, high + pad
        axes.xaxis.set_major_locator(MaxNLocator(max(3, int(inches / 0.5))))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: plain(round(value, 9))))
    axes.set_xlim(low, high)
    return low, high


def _draw_margin(axes: Axes, margin: float, far_end: float, span: tuple[float, float]) -> None:
    axes.fill_betweenx(span, margin, far_end, color=style.COLOURS[1], alpha=0.1, linewidth=0)
    axes.plot([margin, margin], span, color=style.COLOURS[1], linestyle="--", linewidth=1)


def _draw_interval(
    axes: Axes, estimate: tuple[float, float, float], y: float, low: float, high: float
) -> None:
    """An interval that leaves the axis ends in an arrow."""
    value, lower, upper = estimate
    colour = style.COLOURS[0]
    axes.plot(
        [min(max(lower, low), high), max(min(upper, high), low)], [y, y], color=colour, solid_capstyle="butt"
    )
    axes.plot([value], [y], "s", color=colour, markersize=5)
    for outside, end, arrow in ((lower < low, low, "<"), (upper > high, high, ">")):
        if outside:
            axes.plot([end], [y], arrow, color=colour, markersize=4, clip_on=False)
